title: "spacy_beam"
description: >-
  Trains and scores a sentence splitter, tagger and dependency parser. `all` runs on the sample in
  assets/ and needs no download; `ud` runs on a Universal Dependencies treebank. To set a
  variable, name the project's folder too: `spacy project run ud . --vars.config en`.

vars:
  # The treebank of the `ud` workflow. Its files are PREFIX-ud-train.conllu, -dev and -test.
  treebank: "UD_English-EWT"
  prefix: "en_ewt"
  lang: "en"
  tag: "r2.16"
  # Where those files are: a URL, or a local folder.
  source: "https://raw.githubusercontent.com/UniversalDependencies/${vars.treebank}/${vars.tag}"
  # A file of configs/, without .cfg. `en` makes the bundled English pipeline.
  config: "ud"
  # The name and version of the package, and what to build: none (a folder for pip), sdist or wheel.
  name: "beam"
  version: "0.1.0"
  build: "none"

workflows:
  all: [train-sample, evaluate-sample]
  ud: [fetch, train, evaluate, package]

commands:
  - name: train-sample
    help: "Train on the sample."
    script:
      - >-
        python -m spacy train configs/ud.cfg --nlp.lang en --output training/sample
        --paths.train assets/sample-train.conllu --paths.dev assets/sample-dev.conllu
    deps: [configs/ud.cfg, assets/sample-train.conllu, assets/sample-dev.conllu]
    outputs: [training/sample/model-best]

  - name: evaluate-sample
    help: "Score on the sample. It is far too small for the scores to mean anything."
    script:
      - >-
        python -m spacy_beam evaluate training/sample/model-best assets/sample-test.conllu
        --output metrics/sample.json
    deps: [training/sample/model-best, assets/sample-test.conllu]
    outputs: [metrics/sample.json]

  - name: fetch
    help: "Download the treebank and check it, or copy it from a local folder."
    script:
      - >-
        python -m spacy_beam.corpus.fetch '${vars.source}' treebanks/${vars.treebank}-${vars.tag}
        ${vars.prefix}-ud-train.conllu ${vars.prefix}-ud-dev.conllu ${vars.prefix}-ud-test.conllu
        --checksums assets/checksums.txt

  - name: train
    help: "Train on the treebank."
    script:
      - >-
        python -m spacy train configs/${vars.config}.cfg --nlp.lang ${vars.lang}
        --paths.train treebanks/${vars.treebank}-${vars.tag}/${vars.prefix}-ud-train.conllu
        --paths.dev treebanks/${vars.treebank}-${vars.tag}/${vars.prefix}-ud-dev.conllu
        --output training/${vars.prefix}/${vars.config}
    deps:
      - "configs/${vars.config}.cfg"
      - "treebanks/${vars.treebank}-${vars.tag}/${vars.prefix}-ud-train.conllu"
      - "treebanks/${vars.treebank}-${vars.tag}/${vars.prefix}-ud-dev.conllu"
    outputs: ["training/${vars.prefix}/${vars.config}/model-best"]

  - name: evaluate
    help: "Score on the treebank's test file, from raw text and from given words."
    script:
      - >-
        python -m spacy_beam evaluate training/${vars.prefix}/${vars.config}/model-best
        treebanks/${vars.treebank}-${vars.tag}/${vars.prefix}-ud-test.conllu
        --output metrics/${vars.prefix}/${vars.config}.json
    deps:
      - "training/${vars.prefix}/${vars.config}/model-best"
      - "treebanks/${vars.treebank}-${vars.tag}/${vars.prefix}-ud-test.conllu"
    outputs: ["metrics/${vars.prefix}/${vars.config}.json"]

  - name: package
    help: "Make a package that pip can install."
    script:
      - >-
        python -m spacy package training/${vars.prefix}/${vars.config}/model-best packages
        --name ${vars.name} --version ${vars.version} --build ${vars.build} --force
    deps: ["training/${vars.prefix}/${vars.config}/model-best"]

directories: [packages]
