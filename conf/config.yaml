# Every default of dinword. Change one for a run with `--config KEY=VALUE` or `--configfile FILE`, or for a corpus or a
# set in its own config.yaml. The most specific wins. A misspelt key or a value out of range is refused.
format_version: 1

# ---- The run. A data dir's config.yaml cannot set these. ----
corpora: []             # the dirs under data/ to run; none named means all, and the demo when there is none
sets: []                # the test sets to run; none named means all
systems: [adaptive, prefest, dhmm_prefest, dtw, dhmm]  # names from `recognisers` below
allow_commands: false   # run wav.scp lines that end in '|'. They are shell code: allow it only for data you trust
workers: 4              # the most processes within one job; small jobs use fewer
shard_utterances: 2000  # a larger set is split over several jobs. Neither this nor `workers` changes a result
report:
  audio: true           # put a player beside each error on the page; false leaves all audio out
  errors_per_set: 2     # how many of each set's worst errors the page explains

# ---- Reading a data dir ----
channels: auto          # of a stereo file: air_throat, throat_air, mix, left or right; auto judges by the spectra
encoding: utf-8         # of tables that are not Unicode, such as cp1252 or shift_jis
skip_unreadable: false  # go on past test recordings that cannot be read; they are listed, and count as errors

# ---- Labels for the report. Decoding never reads them. ----
synthetic: false        # the speech or the throat signal is not a real recording
snr_db: null            # the set's signal-to-noise ratio, where it has one

# ---- What to listen for ----
grammar: loop           # loop: any number of words, or none. word: exactly one an utterance, however poor
threshold: 0.5          # under `loop`, a word with less confidence is dropped
expect: {}              # the words allowed, with weights: {pass: 3, fail: 1}. "*" weighs all others. Empty: all alike
