title: "spacy_beam"
description: >-
  Trains and scores the components. `all` runs on the sample in assets/ and needs no download. To set
  a variable, name the project's folder too: `spacy project run ud . --vars.config en`.
  docs/training.md describes each workflow.

vars:
  # Where each public corpus is: a URL, or a local folder.
  gsdsimp: "https://raw.githubusercontent.com/UniversalDependencies/UD_Chinese-GSDSimp/r2.16"
  gsd: "https://raw.githubusercontent.com/UniversalDependencies/UD_Chinese-GSD/r1.4"
  craft: "https://raw.githubusercontent.com/UCDenver-ccp/CRAFT/v5.0.2"
  gum: "https://raw.githubusercontent.com/amir-zeldes/gum/V11.1.0"
  ewt: "https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/r2.16"
  szeged: "https://raw.githubusercontent.com/UniversalDependencies/UD_Hungarian-Szeged/r2.17"
  wiki: "https://raw.githubusercontent.com/google-research-datasets/wiki-split/80f5bddf42d1a68201b7b107ee4b8d86d82e9fde"
  masc_trees: "https://raw.githubusercontent.com/oanc/masc/7a718b01af317f7ed8e330b0edd8db30c162da24/1/ptb"
  masc: "https://raw.githubusercontent.com/nltk/nltk_data/5db857e6f7df11eabb5e5665836db9ec8df07e28/packages/corpora"
  drcd: "https://raw.githubusercontent.com/DRCKnowledgeTeam/DRCD/b944790de5af02c5fbb7cd9cb1473d27d169eebf"
  cmrc: "https://raw.githubusercontent.com/ymcui/cmrc2018/c0eb1b6ba219847457e6af3180da722bbeb656af/squad-style-data"
  # The teachers' encoders: a name and a revision on the Hugging Face hub, or a local folder.
  english_encoder: "FacebookAI/roberta-base@e2da8e2f811d1448a5b465c236feacd80ffbac7b"
  chinese_encoder: "google-bert/bert-base-multilingual-cased@3f076fdb1ab68d5b2880cb87a0886f315b8146f8"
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
  ewt_files: "treebanks/UD_English-EWT-r2.16/en_ewt-ud"

workflows:
  all: [train-sample, evaluate-sample]
  ud: [fetch, train, evaluate, package]
  chinese: [prepare-gsdsimp, run-gsdsimp]
  gsd: [prepare-gsd, run-gsd]
  craft: [prepare-craft, run-craft]
  craft-gum: [prepare-craft, prepare-gum, mix-trees, run-craft-gum]
  english-bundled: [prepare-ewt, prepare-craft, prepare-gum, mix-trees, teach-english, learn-english]
  trees-bundled: [prepare-ewt, prepare-craft, prepare-gum, mix-trees, teach-english, learn-trees]
  sentences-bundled: [prepare-ewt, prepare-craft, prepare-gum, prepare-gsdsimp, learn-sentences]
  lemmas-bundled: [prepare-ewt, learn-lemmas]
  chinese-bundled: [prepare-gsd, teach-chinese, learn-chinese]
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

  # The bundled weights. Teachers need the extra `teach`, and go on from where they were stopped.

  - name: prepare-ewt
    help: "Fetch UD English EWT."
    script:
      - python scripts/fetch.py '${vars.ewt}' treebanks/UD_English-EWT-r2.16
      - python scripts/split.py named treebanks/UD_English-EWT-r2.16 corpora/ewt

  - name: teach-english
    help: "Train a teacher of dependencies and brackets, and have it label 900,000 words."
    script:
      - python scripts/fetch.py '${vars.masc}' treebanks/masc
      - python scripts/fetch.py '${vars.wiki}' treebanks/wiki-split
      - ${vars.gather} masc treebanks/masc/masc_tagged.zip corpora/text/en/masc
      - ${vars.gather} wiki-split treebanks/wiki-split corpora/text/en/wiki --characters 1000000
      - ${vars.gather} trees corpora/gum/train corpora/text/en/gum
      - ${vars.gather} trees corpora/craft/train corpora/text/en/craft --characters 350000
      - >-
        ${vars.teach} training/teacher-en --encoder '${vars.english_encoder}' --layers 6 --epochs 2
        --train corpora/ewt/train/en_ewt-ud-train.conllu --train corpora/english-trees/teacher
        --dev corpora/ewt/dev
      - ${vars.teach} training/teacher-en corpora/text/en/masc.conllu -o corpora/silver/en/masc
      - ${vars.teach} training/teacher-en corpora/text/en/wiki.conllu -o corpora/silver/en/wiki
      - ${vars.teach} training/teacher-en corpora/text/en/gum.conllu -o corpora/silver/en/gum
      - ${vars.teach} training/teacher-en corpora/text/en/craft.conllu -o corpora/silver/en/craft

  - name: learn-english
    help: "Train and score the bundled English splitter, tagger and dependency parser."
    script:
      - ${vars.experiment} ewt bundled/en --lang en --from text words

  - name: learn-sentences
    help: "Train and score the bundled English and Chinese sentence splitters."
    script:
      - python scripts/fetch.py '${vars.masc_trees}' treebanks/masc-trees
      - >-
        python scripts/gather_sentences.py treebanks/UD_English-EWT-r2.16 treebanks/GUM-V11.1.0
        treebanks/CRAFT-v5.0.2 treebanks/masc-trees corpora/sentences
      - ${vars.experiment} sentences bundled/en-sent --lang en --from text
      - ${vars.experiment} gsdsimp bundled/zh-sent --lang zh --from text

  - name: learn-trees
    help: "Train the bundled constituent parser, and score it on CRAFT."
    script:
      - ${vars.experiment} english-trees bundled/en-con --lang en --from words

  - name: learn-lemmas
    help: "Train the bundled lemmatizer on EWT and on GUM's UD files."
    script:
      - python scripts/fetch.py '${vars.gum}' treebanks/GUM-V11.1.0-dep
      - python scripts/split.py ewt-gum treebanks corpora/ewt-gum
      - ${vars.experiment} ewt-gum bundled/en-lemma --lang en --from words

  - name: teach-chinese
    help: "Train a teacher of words, tags and dependencies, and have it label 1,150,000 characters."
    script:
      - python scripts/fetch.py '${vars.drcd}' treebanks/DRCD
      - python scripts/fetch.py '${vars.cmrc}' treebanks/cmrc2018
      - >-
        python scripts/fetch.py '${vars.gsdsimp}' treebanks/UD_Chinese-GSDSimp-r2.16
        zh_gsdsimp-ud-dev.conllu zh_gsdsimp-ud-test.conllu
      - ${vars.gather} squad treebanks/DRCD corpora/text/zh/drcd
      - ${vars.gather} squad treebanks/cmrc2018 corpora/text/zh/cmrc --characters 300000
      - >-
        ${vars.teach} training/teacher-zh --encoder '${vars.chinese_encoder}' --layers 4 --epochs 3
        --learning-rate 0.0002 --train corpora/gsd/train/zh-ud-train.conllu --dev corpora/gsd/dev
      - ${vars.teach} training/teacher-zh corpora/text/zh/drcd.txt -i lines -o corpora/silver/zh/drcd
      - ${vars.teach} training/teacher-zh corpora/text/zh/cmrc.txt -i lines -o corpora/silver/zh/cmrc

  - name: learn-chinese
    help: "Train and score the bundled Chinese pipeline and segmenter."
    script:
      - ${vars.experiment} gsd bundled/zh --lang zh --from sentences text words
      - ${vars.experiment} gsd bundled/seg --lang zh --from sentences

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
