title: "spacy_beam"
description: >-
  Trains and scores the components. `all` runs on the sample in assets/ and needs no download. To set
  a variable, name the project's folder too: `spacy project run ud . --vars.config en`.
  docs/training.md describes each workflow.

vars:
  # Where each public corpus is: a URL, or a local folder.
  gsdsimp: "https://raw.githubusercontent.com/UniversalDependencies/UD_Chinese-GSDSimp/r2.16"
  gsdsimp_2_12: "https://raw.githubusercontent.com/UniversalDependencies/UD_Chinese-GSDSimp/r2.12"
  hk: "https://raw.githubusercontent.com/UniversalDependencies/UD_Chinese-HK/r2.17"
  gsd: "https://raw.githubusercontent.com/UniversalDependencies/UD_Chinese-GSD/r1.4"
  craft: "https://raw.githubusercontent.com/UCDenver-ccp/CRAFT/v5.0.2"
  gum: "https://raw.githubusercontent.com/amir-zeldes/gum/V11.1.0"
  ewt: "https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/r2.16"
  szeged: "https://raw.githubusercontent.com/UniversalDependencies/UD_Hungarian-Szeged/r2.17"
  masc: "https://raw.githubusercontent.com/oanc/masc/7a718b01af317f7ed8e330b0edd8db30c162da24/1/ptb"
  # The teachers' encoders: a name and a revision on the Hugging Face hub, or a local folder.
  english_encoder: "FacebookAI/roberta-base@e2da8e2f811d1448a5b465c236feacd80ffbac7b"
  chinese_encoder: "google-bert/bert-base-chinese@8f23c25b06e129b6c986331a13d8d025a92cf0ea"
  # Your own copy of a corpus that cannot be downloaded.
  path: ""
  # Configs to run in place of an experiment's own, and settings such as "training.max_steps=50".
  configs: ""
  settings: ""

  # For `benchmark`: the cases to run, the texts to time, and a checkout of another version.
  cases: ""
  english_text: ""
  chinese_text: ""
  baseline: ""
  # A pipeline of spaCy's own: `algorithms` gives its speeds as ratios to it.
  spacy_model: ""

  # The treebank of the `ud` workflow, and a URL or local folder to take for its GitHub repository.
  treebank: "UD_English-EWT"
  tag: "r2.16"
  source: ""
  # By default, its files' names give these: en_ewt-ud-train.conllu has en_ewt and en.
  prefix: ""
  lang: ""
  # A file of configs/, without .cfg. `en` adds English word clusters.
  config: "ud"
  # The name and version of the package, and what to build: none (a folder for pip), sdist or wheel.
  name: "beam"
  version: "0.1.0"
  build: "none"

  # Shorthand for the commands below.
  experiment: "python scripts/experiment.py --only '${vars.configs}' --settings '${vars.settings}'"
  ud: "python scripts/treebank.py --prefix=${vars.prefix} --config ${vars.config}"
  gather: "python scripts/gather_text.py"
  teach: "python -m spacy_beam teach"
  train: "python -m spacy train configs/bundled"
  bundle: "python -m spacy_beam.cli.bundle"
  # For speed, the bundled parsers search more narrowly than they were trained to.
  english_search: "--set beam_dep.beam_width=3 --finish corpora/ewt-gum/train --finish corpora/silver/recast.conllu"
  chinese_search: "--set beam_dep.beam_width=4"
  chinese_paths: "--paths.train corpora/gsdsimp-train.conllu --paths.dev treebanks/UD_Chinese-GSDSimp-r2.16/zh_gsdsimp-ud-dev.conllu"
  gsdsimp_files: "treebanks/UD_Chinese-GSDSimp-r2.16/zh_gsdsimp-ud"
  ewt_files: "treebanks/UD_English-EWT-r2.16/en_ewt-ud"

workflows:
  all: [train-sample, evaluate-sample]
  ud: [fetch, train, evaluate, package]
  chinese: [prepare-gsdsimp, run-gsdsimp]
  gsd: [prepare-gsd, run-gsd]
  craft: [prepare-craft, run-craft]
  craft-gum: [prepare-craft, prepare-gum, mix-trees, run-craft-gum]
  english-bundled: [
    prepare-craft, prepare-gum, prepare-english, learn-sentences, teach-english,
    learn-english, learn-trees, learn-spacy-scheme, bundle-english, score-english,
  ]
  chinese-bundled: [
    prepare-gsd, prepare-chinese, teach-chinese,
    learn-chinese, learn-chinese-words, bundle-chinese, score-chinese,
  ]
  algorithms: [prepare-algorithms, run-algorithms]
  papers: [prepare-algorithms, try-parsers, prepare-gsd, try-joint, prepare-craft, try-craft]
  benchmark: [prepare-benchmark, run-benchmark]
  ctb: [ctb-segmentation, ctb-tagging, ctb-dependencies, ctb-constituents]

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
      - ${vars.ud} fetch ${vars.treebank} ${vars.tag} --source '${vars.source}'

  - name: train
    help: "Train on the treebank, into training/PREFIX/CONFIG."
    script:
      - ${vars.ud} train ${vars.treebank} ${vars.tag} --lang=${vars.lang}

  - name: evaluate
    help: "Score on the treebank's test file, from raw text and from given words."
    script:
      - ${vars.ud} evaluate ${vars.treebank} ${vars.tag}

  - name: package
    help: "Make a package that pip can install."
    script:
      - >-
        ${vars.ud} package ${vars.treebank} ${vars.tag}
        --name ${vars.name} --version ${vars.version} --build ${vars.build}

  # Public corpora.

  - name: prepare-gsdsimp
    help: "Fetch UD Chinese GSDSimp."
    script:
      - >-
        python scripts/fetch.py '${vars.gsdsimp}' treebanks/UD_Chinese-GSDSimp-r2.16
        zh_gsdsimp-ud-train.conllu zh_gsdsimp-ud-dev.conllu zh_gsdsimp-ud-test.conllu
      - python scripts/split.py named treebanks/UD_Chinese-GSDSimp-r2.16 corpora/gsdsimp

  - name: run-gsdsimp
    help: "Train and score the segmenter, the joint tagger and the whole Chinese pipeline."
    script:
      - ${vars.experiment} gsdsimp seg joint zh --lang zh --from sentences

  - name: prepare-gsd
    help: "Fetch UD Chinese GSD 1.4, which is not for commercial use."
    script:
      - python scripts/fetch.py '${vars.gsd}' treebanks/UD_Chinese-GSD-r1.4
      - python scripts/split.py named treebanks/UD_Chinese-GSD-r1.4 corpora/gsd

  - name: run-gsd
    help: "Train and score the Chinese pipeline, and a segmenter with a lexicon."
    script:
      - ${vars.experiment} gsd zh --lang zh --from sentences text words
      - >-
        ${vars.experiment} gsd seg --lang zh --from sentences
        --settings 'paths.lexicon=jieba paths.variants=opencc components.beam_seg.templates=default'
        --settings 'components.beam_seg.margin=70 components.beam_seg.feature_dropout=0.2'

  - name: prepare-craft
    help: "Fetch CRAFT's trees."
    script:
      - python scripts/fetch.py '${vars.craft}' treebanks/CRAFT-v5.0.2
      - python scripts/split.py craft treebanks/CRAFT-v5.0.2 corpora/craft

  - name: run-craft
    help: "Train and score the constituent parser."
    script:
      - ${vars.experiment} craft con --lang en --from tags words

  - name: prepare-gum
    help: "Fetch the trees of the six genres of GUM that allow commercial use."
    script:
      - python scripts/fetch.py '${vars.gum}' treebanks/GUM-V11.1.0
      - python scripts/split.py gum treebanks/GUM-V11.1.0 corpora/gum

  - name: mix-trees
    help: "Make one treebank of CRAFT, GUM and our everyday sentences."
    script:
      - python scripts/mix_trees.py corpora/craft corpora/gum assets/everyday.ptb corpora/english-trees

  - name: run-craft-gum
    help: "Train the constituent parser on that, and score it on CRAFT."
    script:
      - ${vars.experiment} english-trees en-con --lang en --from tags words

  - name: prepare-algorithms
    help: "Fetch an English, a Chinese and a Hungarian treebank."
    script:
      - >-
        python scripts/fetch.py '${vars.ewt}' treebanks/UD_English-EWT-r2.16
        en_ewt-ud-train.conllu en_ewt-ud-test.conllu
      - python scripts/fetch.py '${vars.gsd}' treebanks/UD_Chinese-GSD-r1.4
      - >-
        python scripts/fetch.py '${vars.szeged}' treebanks/UD_Hungarian-Szeged-r2.17
        hu_szeged-ud-train.conllu hu_szeged-ud-test.conllu

  - name: run-algorithms
    help: "Train every dependency algorithm, and print the table of docs/algorithms.md."
    script:
      - >-
        python benchmarks/algorithms.py en=treebanks/UD_English-EWT-r2.16
        zh=treebanks/UD_Chinese-GSD-r1.4 hu=treebanks/UD_Hungarian-Szeged-r2.17
        --yardstick '${vars.spacy_model}'

  - name: try-parsers
    help: "Try the papers' claims about dependency parsers."
    script:
      - >-
        python benchmarks/papers.py treebanks/UD_Hungarian-Szeged-r2.17
        treebanks/UD_English-EWT-r2.16 --words 40000

  - name: try-joint
    help: "Try joint segmentation and tagging against the pipeline."
    script:
      - ${vars.experiment} gsd papers/joint papers/pipeline --lang zh --from sentences
      - >-
        python benchmarks/uncertainty.py corpora/gsd/test training/gsd/papers/joint/model-best
        training/gsd/papers/pipeline/model-best --from sentences

  - name: try-craft
    help: "Score the paper's constituent parser, trained on the start of CRAFT."
    script:
      - >-
        ${vars.experiment} craft papers/con --lang en --from tags
        --settings 'corpora.train.limit=200 corpora.dev.limit=30 training.max_steps=90'
      - >-
        python benchmarks/uncertainty.py corpora/craft/test training/craft/papers/con/model-best
        --from tags

  - name: prepare-benchmark
    help: "Train spaCy's own pipeline on EWT, for long enough to time it."
    script:
      - python scripts/fetch.py '${vars.ewt}' treebanks/UD_English-EWT-r2.16
      - python -m spacy convert ${vars.ewt_files}-train.conllu treebanks -n 10
      - python -m spacy convert ${vars.ewt_files}-dev.conllu treebanks -n 10
      - python -m spacy init config -F -l en -p tagger,morphologizer,parser treebanks/yardstick.cfg
      - >-
        python -m spacy train treebanks/yardstick.cfg --output training/yardstick
        --paths.train treebanks/en_ewt-ud-train.spacy --paths.dev treebanks/en_ewt-ud-dev.spacy
        --training.max_steps 100 --training.eval_frequency 100
    outputs: [training/yardstick/model-last]

  - name: run-benchmark
    help: "Time spacy_beam and its peers, and print the table of docs/speed.md."
    script:
      - >-
        python -m benchmarks.speed ${vars.cases} --yardstick training/yardstick/model-last
        --english '${vars.english_text}' --chinese '${vars.chinese_text}' --baseline '${vars.baseline}'
        --train ${vars.ewt_files}-train.conllu --dev ${vars.ewt_files}-dev.conllu

  # The bundled weights. These need the extras `train`, `teach` and `test`, and write into the
  # package. Teachers go on from where they were stopped.

  - name: prepare-english
    help: "Fetch EWT and MASC, and lay out all the English treebanks."
    script:
      - python scripts/fetch.py '${vars.ewt}' treebanks/UD_English-EWT-r2.16
      - python scripts/fetch.py '${vars.masc}' treebanks/masc-trees
      - python scripts/split.py named treebanks/UD_English-EWT-r2.16 corpora/ewt
      - python scripts/split.py masc treebanks/masc-trees corpora/masc
      - python scripts/split.py gum-dependencies treebanks/GUM-V11.1.0 corpora/gum-dependencies
      - python scripts/split.py craft-dependencies treebanks/CRAFT-v5.0.2 corpora/craft-dependencies
      - python scripts/split.py ewt-gum treebanks corpora/ewt-gum
      - python scripts/teacher_trees.py corpora assets/everyday.ptb corpora/teacher-en
      - >-
        python scripts/mix_trees.py corpora/craft corpora/gum assets/everyday.ptb corpora/bundled-trees
        --masc corpora/masc
      - >-
        python scripts/mend_craft.py corpora/craft-dependencies/train corpora/craft-mended.conllu
        --like corpora/ewt-gum/train

  - name: learn-sentences
    help: "Train the English sentence splitter."
    script:
      - python scripts/gather_sentences.py corpora corpora/sentences
      - >-
        ${vars.train}/en-sent.cfg -o training/bundled/en-sent
        --paths.train corpora/sentences/train --paths.dev corpora/ewt-gum/dev

  - name: teach-english
    help: "Train a teacher of dependencies and brackets, and have it label nearly four million words."
    script:
      - python scripts/silver_text.py en corpora/text/en
      - >-
        ${vars.teach} training/teacher-en --encoder '${vars.english_encoder}' --layers 6 --epochs 2
        --train corpora/ewt/train/en_ewt-ud-train.conllu --train corpora/teacher-en --dev corpora/ewt/dev
      - ${vars.teach} training/teacher-en corpora/text/en --int8 -o corpora/silver/en
      - >-
        python scripts/recast.py corpora/ewt-gum/train corpora/silver/en corpora/silver/recast.conllu
        --keep-out corpora/ewt-gum/dev corpora/ewt-gum/test

  - name: learn-english
    help: "Train the English tagger and dependency parser."
    script:
      - >-
        ${vars.train}/en.cfg -o training/bundled/en
        --paths.train corpora/ewt-gum/train --paths.dev corpora/ewt-gum/dev

  - name: learn-trees
    help: "Train the English constituent parser."
    script:
      - >-
        ${vars.train}/en-con.cfg -o training/bundled/en-con
        --paths.train corpora/bundled-trees/train --paths.dev corpora/bundled-trees/dev

  - name: learn-spacy-scheme
    help: "Train the English tagger, parser and lemmatizer in spaCy's scheme."
    script:
      - >-
        ${vars.train}/en-spacy.cfg -o training/bundled/en-spacy --paths.dev corpora/ewt-gum/dev
        --paths.train '["corpora/ewt-gum/train", "corpora/craft-mended.conllu"]'

  - name: bundle-english
    help: "Put them into the package, with a lemmatizer that learns on the new tagger's tags."
    script:
      - ${vars.bundle} ${vars.english_search} en training/bundled/en/model-last
      - >-
        ${vars.bundle} en training/bundled/en-con/model-last --finish assets/everyday.ptb
        --set beam_con.beam_width=3 --set beam_con.gap=250
      - >-
        ${vars.train}/en-lemma.cfg -o training/bundled/en-lemma
        --paths.train corpora/ewt-gum/train --paths.dev corpora/ewt-gum/dev
      - ${vars.bundle} en training/bundled/en-lemma/model-last
      - ${vars.bundle} en training/bundled/en-sent/model-last --aside
      - ${vars.bundle} ${vars.english_search} en_spacy training/bundled/en-spacy/model-last
      - ${vars.bundle} en_spacy training/bundled/en-sent/model-last --aside

  - name: score-english
    help: "Write the test scores into the English cards."
    script:
      - >-
        python scripts/card.py en
        --test EWT text,words Sentences,UPOS,XPOS,Lemmas,UAS,LAS,Valid corpora/ewt/test
        --test GUM text,words Sentences,UPOS,XPOS,Lemmas,UAS,LAS,Valid corpora/gum-dependencies/test
        --test CRAFT text Sentences corpora/craft-dependencies/test
        --test CRAFT words Brackets corpora/craft/test --test MASC words Brackets corpora/masc/test
      - >-
        python scripts/card.py en_spacy
        --test CRAFT words XPOS,UAS,LAS,Labelled corpora/craft-dependencies/test
        --test 'EWT, redrawn' text,words XPOS,Lemmas,UAS,LAS,Labelled 'corpora/ewt/test --relations spacy'

  - name: prepare-chinese
    help: "Fetch GSDSimp and the Chinese test sets."
    script:
      - python scripts/fetch.py '${vars.gsdsimp_2_12}' treebanks/UD_Chinese-GSDSimp-r2.12 zh_gsdsimp-ud-train.conllu
      - python scripts/fetch.py '${vars.gsdsimp}' treebanks/UD_Chinese-GSDSimp-r2.16
      - python scripts/fetch.py '${vars.hk}' treebanks/UD_Chinese-HK-r2.17
      - >-
        python scripts/upgrade_gsdsimp.py treebanks/UD_Chinese-GSDSimp-r2.12/zh_gsdsimp-ud-train.conllu
        corpora/gsdsimp-train.conllu
      - ${vars.gather} trees corpora/gsd/dev corpora/keep-out/zh/gsd-dev
      - ${vars.gather} trees corpora/gsd/test corpora/keep-out/zh/gsd-test
      - ${vars.gather} trees treebanks/UD_Chinese-HK-r2.17 corpora/keep-out/zh/hk

  - name: teach-chinese
    help: "Train a teacher of words, tags and dependencies, and have it label 1.5 million characters."
    script:
      - python scripts/silver_text.py zh corpora/text/zh
      - >-
        ${vars.teach} training/teacher-zh --encoder '${vars.chinese_encoder}' --layers 6 --epochs 3
        --learning-rate 0.00016 --train corpora/gsdsimp-train.conllu --dev ${vars.gsdsimp_files}-dev.conllu
      - ${vars.teach} training/teacher-zh corpora/text/zh -i lines --int8 -o corpora/silver/zh

  - name: learn-chinese
    help: "Train the Chinese tagger and dependency parser."
    script:
      - ${vars.train}/zh.cfg ${vars.chinese_paths} -o training/bundled/zh

  - name: learn-chinese-words
    help: "Train the Chinese segmenter that gives no tags."
    script:
      - ${vars.train}/seg.cfg ${vars.chinese_paths} -o training/bundled/seg

  - name: bundle-chinese
    help: "Put them into the package, with a splitter that learns behind the new segmenter."
    script:
      - ${vars.bundle} ${vars.chinese_search} zh training/bundled/zh/model-last
      - ${vars.bundle} zh training/bundled/seg/model-last --aside
      - ${vars.train}/zh-sent.cfg ${vars.chinese_paths} -o training/bundled/zh-sent
      - ${vars.bundle} zh training/bundled/zh-sent/model-last --aside

  - name: score-chinese
    help: "Write the test scores into the Chinese card."
    script:
      - >-
        python scripts/card.py zh
        --test 'GSDSimp 2.16' text,sentences Sentences,Words,UPOS,XPOS,UAS,LAS,Valid
        ${vars.gsdsimp_files}-test.conllu
        --test 'GSD 1.4' sentences Words,XPOS corpora/gsd/test
        --test HK sentences Words,UPOS,UAS,LAS,Valid treebanks/UD_Chinese-HK-r2.17

  # Your own copy, at `path`. The tables are those of Zhang and Clark 2011.

  - name: sinica
    help: "Constituents on the Sinica Treebank."
    script:
      - python scripts/split.py named '${vars.path}' corpora/sinica
      - ${vars.experiment} sinica con --lang zh --from tags words

  - name: try-sinica
    help: "Score the paper's constituent parser on the Sinica Treebank."
    script:
      - python scripts/split.py named '${vars.path}' corpora/sinica
      - >-
        ${vars.experiment} sinica papers/con --lang zh --from tags words
        --settings training.max_steps=90
      - >-
        python benchmarks/uncertainty.py corpora/sinica/test training/sinica/papers/con/model-best
        --from tags

  - name: sighan
    help: "The closed tests of a SIGHAN bakeoff (tables 4 and 5)."
    script:
      - python scripts/split.py sighan '${vars.path}' corpora/sighan
      - >-
        ${vars.experiment} sighan papers/seg-pure papers/seg-combined
        --lang zh --from sentences --retrain

  - name: ptb
    help: "Dependencies on the Penn Treebank (tables 15 and 16)."
    script:
      - python scripts/split.py ptb '${vars.path}' corpora/ptb
      - >-
        ${vars.experiment} ptb papers/transition papers/combined
        --lang en --from words --head-rules yamada-matsumoto

  - name: ctb-segmentation
    help: "Segmentation on the Chinese Treebank 5 (table 3)."
    script:
      - python scripts/split.py ctb5-words '${vars.path}' corpora/ctb5-words
      - ${vars.experiment} ctb5-words papers/seg-pure papers/seg-combined --lang zh --from sentences

  - name: ctb-tagging
    help: "Joint and pipelined tagging on the Chinese Treebank 5 (tables 11 and 12)."
    script:
      - python scripts/split.py ctb5-words '${vars.path}' corpora/ctb5-words
      - ${vars.experiment} ctb5-words papers/joint papers/pipeline --lang zh --from sentences

  - name: ctb-dependencies
    help: "Dependencies on the Chinese Treebank 5 (tables 17 and 18)."
    script:
      - python scripts/split.py ctb5-trees '${vars.path}' corpora/ctb5-trees
      - >-
        ${vars.experiment} ctb5-trees papers/transition papers/combined
        --lang zh --from tags words --head-rules zhang-clark

  - name: ctb-constituents
    help: "Constituents on the Chinese Treebank 2 and 5 (tables 21 to 25)."
    script:
      - python scripts/split.py ctb2 '${vars.path}' corpora/ctb2
      - ${vars.experiment} ctb2 papers/con --lang zh --from tags words --head-rules zhang-clark
      - python scripts/split.py ctb5-trees '${vars.path}' corpora/ctb5-trees
      - ${vars.experiment} ctb5-trees papers/con --lang zh --from tags words --head-rules zhang-clark

  - name: cross-validate
    help: "Joint and pipelined tagging in ten folds of the Chinese Treebank 3 (table 8)."
    script:
      - python scripts/split.py folds '${vars.path}' corpora/folds
      - ${vars.experiment} folds papers/joint papers/pipeline --lang zh --from sentences --retrain

directories: [packages]
