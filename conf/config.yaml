# Every default of dinword. Change one for a run with `--config KEY=VALUE` or `--configfile FILE`, or for a corpus or a
# set in its own config.yaml. The most specific wins. A misspelt key or a value out of range is refused.
format_version: 1

# ---- The run. A data dir's config.yaml cannot set these. ----
corpora: []             # the dirs under data/ to run; none named means all, and the demo when there is none
sets: []                # the test sets to run; none named means all
# From `recognisers` below. Unless a run names its own, `hybrid` is left out where its encoder has not been downloaded.
systems: [hybrid, adaptive, prefest_plus, dhmm_prefest_plus, prefest, dhmm_prefest, dtw, dhmm]
allow_commands: false   # run wav.scp lines that end in '|'. They are shell code: allow it only for data you trust
workers: 4              # the most processes within one job; small jobs use fewer
shard_utterances: 2000  # a larger set is split over several jobs. Neither this nor `workers` changes a result
downloads: ""           # for the target `benchmarks`: the folder of the public corpora, as docs/benchmarks.md has it
benchmarks: []          # and which to build, such as digits or gujarati; none named means all
benchmark_share: 1.0    # and how much of each set and list. Less is for a trial
report:
  audio: true           # put a player beside each error on the page; false leaves all audio out
  errors_per_set: 2     # how many of each set's worst errors the page explains
  baseline: ""          # a system that every other is compared with, as in report.baseline=dtw
material: ""            # for the target `fit`: the folder that holds the manifest's sources
fit:
  manifest: ""          # empty: conf/material/manifest.yaml
  steps: 17000          # of the encoder's tuning
  share: 1.0            # of the usual amount of calibration sets, and of the critic's training
  seed: 0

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

# ---- Finding speech ----
segment:  # stage 1: speech periods. The enrolment is cut by the same settings
  pause_s: 0.32  # this long without a voiced frame ends a period
  shortest_s: 0.04  # a period needs this much clear voicing; less is a click, a knock or a swallow
  range_db: 35  # what lies further than this below a word's peak is not part of the word
  pad_s: 0.03  # added at each end of a period from the throat signal, which misses unvoiced sounds

# ---- The systems ----
# A change under `bank` reruns stage 3 and after, under `dominance` stage 4, and under `decode` stage 5. A block with
# `like: OTHER` is a variant: it inherits whatever it does not change.
recognisers:
  hybrid:  # the default of `dinword enrol`: `adaptive` joined with a pretrained encoder
    bank:
      encoder: ""  # a folder with model.safetensors of openai/whisper-tiny. Empty: the hub's, downloaded once
      templates_per_word: 12  # as for adaptive
    decode:
      gains_db: [-6, 0]  # these four as for adaptive
      noise_classes: 2
      shortlist: 4
      look_ahead_s: 0.2
      encoder_shortlist: 3  # words that the encoder adds to the shortlist

  adaptive:  # needs no model: templates combined with the noise found in the recording itself
    bank:
      templates_per_word: 12  # more takes than this are averaged in groups. The average of all is added to them
    decode:
      gains_db: [-6, 0]  # the levels at which the first pass tries each template, against the loudest speech nearby
      noise_classes: 2  # spectra that stand for the noise, from its quieter to its louder moments
      shortlist: 6  # templates that the second pass fits and judges, for each word
      look_ahead_s: 0.28  # live: the sound that must follow a word before it is given out

  dtw:  # cepstral DP, the baseline of `prefest`
    bank:
      cepstra: 16  # MFCCs a frame, counting c0
      delta_weight: 1.0  # of their slopes in the distance
    decode:
      reach_frames: 15  # the adjustment window holds this many frames on each side of the diagonal
      steps: symmetric  # equation 16; or asymmetric, in which each observed frame counts once

  prefest:  # dominance and DP, as in the first paper; docs/dominance.md follows the equations
    bank:
      envelopes: world  # WORLD's, for STRAIGHT's in the first paper; or mfcc, from 16 MFCCs as in the second
      unvoiced: flat  # equation 10; or the second paper's tone, which is like voiced frames, or smooth
      known_noises: 0  # noise models from each recording in the corpus's noise dir
    dominance:
      reach_frames: 5  # the adjustment window holds this many frames on each side of the diagonal
      duration_weight: 0  # how strongly the prior favours takes as long as the period
      level_weight: 0  # and frames of takes whose level, with the noise's, is that of the frame heard
      throat_spans: false  # with a throat signal, cut the period and the takes alike to where they are voiced
      split_long: false  # without one, try each end of a period that outlasts every take, and keep what fits best
      spectrum: fixed_points  # of instantaneous frequency (equation 2); or full, the output of every filter
      exponent: 1  # of amplitudes; 2 gives power
      pre_emphasis: 0  # the filter's coefficient, for observations and models alike
      equalisation: 0  # how far the period's mean spectrum is flattened, from 0 to 1
      envelope_floor: 0  # added to each envelope after those filters, as a share of its mean
      heard_noises: 0  # noise models from the recording, around each period
      normalisation: 0  # the prior is divided by each model's peakedness to this power
      f0_range_hz: [70, 400]  # Fl and Fh of equation 6
      f0_candidates: 28  # evenly spaced in pitch
      expected_f0_hz: 0  # the prior favours F0s near this; 0 favours none
      throat_f0_weight: 0  # how strongly it favours the F0 of each frame of a throat signal
      harmonics: 64  # H of equation 4
      width_mel: 24  # the standard deviation of each harmonic's Gaussian
      iterations: 5  # of EM
      beta_weights: 0.02  # equation 11: how strongly the weights are drawn to what is expected
      adapt_shapes: false  # false is the papers' large beta; true is far slower
      beta_shapes: 0.1  # equation 12, if shapes adapt: how strongly they are drawn to the template's
    decode:
      steps: symmetric  # equation 16; or asymmetric, in which each observed frame counts once
      score: linear  # the DP sums dominance; or log, its logarithm
      speech_weighting: 1  # a frame counts by its share of speech to this power, where there are noise models

  prefest_plus:  # `prefest` with our improvements for broadband noise
    like: prefest
    bank:
      unvoiced: tone  # with noise models, a fricative's own envelope is worth having
    dominance:
      reach_frames: 8  # the ends of a period are not always those of the take
      duration_weight: 1.5  # stretching a take to the period throws its length away
      level_weight: 0.15  # and making a distribution of a frame, its level
      throat_spans: true  # the throat misses the unvoiced ends, which the takes have
      split_long: true  # a bang beside the word joins its period, and the DP cannot skip it
      spectrum: full  # weak harmonics have no fixed point in noise
      exponent: 2  # powers add, as the mixture supposes
      pre_emphasis: 0.97  # lets the upper formants count
      equalisation: 1  # keeps the loudest band from deciding alone
      envelope_floor: 0.05  # a valley in one take is not so deep in the next
      heard_noises: 3  # or the flattest template would explain the noise
      normalisation: 1.5  # or sharp envelopes would outgrow broad ones that fit better
      f0_candidates: 14  # as good as twice as many, at this width
      throat_f0_weight: 10  # keeps the combs off other voices and the noise
      width_mel: 36  # the full spectrum has broader peaks than fixed points
      iterations: 7
    decode:
      score: log  # a word must fit all along

  dhmm_prefest:  # the dominant centroid as the code of an unchanged `dhmm`
    bank:  # as for dhmm
      codes: 256  # the largest codebook; a small enrolment gets fewer
      states: 12  # the most in a word; a short word gets fewer
      iterations: 4  # of Baum-Welch
    dominance:  # as for prefest, but for the first two
      code_prior: emitted  # a code is expected as often as the speaker's HMMs emit it; or uniform
      spectrum_weight: 0  # how strongly the prior favours codes whose log spectrum, with the noise's, is that heard
      spectrum: fixed_points  # of instantaneous frequency (equation 2); or full, the output of every filter
      exponent: 1  # of amplitudes; 2 gives power
      pre_emphasis: 0  # the filter's coefficient, for observations and models alike
      equalisation: 1  # how far the period's mean spectrum is flattened; the paper has none, which is 0
      envelope_floor: 0  # added to each envelope after those filters, as a share of its mean
      heard_noises: 0  # noise models from the recording, around each period
      normalisation: 0  # the prior is divided by each model's peakedness to this power
      f0_range_hz: [70, 400]  # Fl and Fh of equation 6
      f0_candidates: 28  # evenly spaced in pitch
      expected_f0_hz: 0  # the prior favours F0s near this; 0 favours none
      throat_f0_weight: 0  # how strongly it favours the F0 of each frame of a throat signal
      harmonics: 64  # H of equation 4
      width_mel: 24  # the standard deviation of each harmonic's Gaussian
      iterations: 5  # of EM
      beta_weights: 0.02  # equation 11: how strongly the weights are drawn to what is expected
      adapt_shapes: false  # false is the papers' large beta; true is far slower
      beta_shapes: 0.1  # equation 12, if shapes adapt: how strongly they are drawn to the centroid's
    decode:
      codes: dominant  # a frame is its dominant code; or soft, every code by its dominance

  dhmm_prefest_plus:  # soft, normalised dominance with noise models, into the same HMMs
    like: dhmm_prefest
    dominance:  # as for prefest_plus, but for the first two
      code_prior: uniform  # soft emissions would count the HMMs' own prior twice
      spectrum_weight: 4  # the EM sees only the peaks, and the HMMs were trained on distances in log power
      spectrum: full
      exponent: 2
      pre_emphasis: 0.97
      envelope_floor: 0.05
      heard_noises: 3
      normalisation: 1.5
      f0_candidates: 14
      throat_f0_weight: 10
      width_mel: 36
    decode:
      codes: soft  # the dominant code is seldom the nearest, on which the HMMs were trained

  dhmm:  # discrete word HMMs over nearest-centroid codes; a word a period
    bank:
      codes: 256  # the largest codebook; a small enrolment gets fewer
      states: 12  # the most in a word; a short word gets fewer
      iterations: 4  # of Baum-Welch

  gmm:  # whole-word GMM-HMMs on MFCCs and deltas
    bank:
      states: 16  # the most in a word; a short word gets fewer
      gaussians: 4  # the most in a state
      frames_per_gaussian: 20  # a Gaussian is split only if each half would have this many
      variance_floor: 0.35  # as a share of the variance of all enrolled frames
      iterations: 3  # of Baum-Welch, at each number of Gaussians
      front_end: plain  # or nlss, cmn, or filtered, which is that of islands
    decode:
      beam: 300  # paths this far under a frame's best log likelihood are dropped
      word_penalty: 40  # log likelihood charged for each word under `grammar: loop`
  gmm_nlss: {like: gmm, bank: {front_end: nlss}}  # with non-linear spectral subtraction
  gmm_cmn: {like: gmm, bank: {front_end: cmn}}  # with cepstral mean normalisation

  missing_frames:  # weak frames become silence, in training and in decoding
    bank:
      states: 16  # these five as for gmm
      gaussians: 4
      frames_per_gaussian: 20
      variance_floor: 0.35
      iterations: 3
      sets:  # HMMs for each threshold under the active speech level; the set nearest the estimated SNR decodes
        - {snr_db: 0, threshold_db: -4}
        - {snr_db: 5, threshold_db: -7}
        - {snr_db: 10, threshold_db: -10}
        - {snr_db: 20, threshold_db: -20}
    decode:
      beam: 300  # these two as for gmm
      word_penalty: 40
      alpha: 3  # times the noise's energy is taken from each frame's

  pmc:  # word HMMs combined with an HMM of the sudden noises in data/<corpus>/noise
    bank:
      states: 16  # these five as for gmm
      gaussians: 4
      frames_per_gaussian: 20
      variance_floor: 0.35
      iterations: 3
      noise_states: 1  # in the event; the paper tries 1 × 1, 3 × 1 and 1 × 3 states by Gaussians
      noise_gaussians: 3  # in each of them
    decode:
      beam: 300  # these two as for gmm
      word_penalty: 40
      snr_db: null  # the SNR that the gain is matched to; null keeps it at 1

  islands:  # subword HMMs, decoded outward from the voiced centres
    bank:
      states: 16  # the most in a left and a right HMM together
      gaussians: 2  # these four as for gmm
      frames_per_gaussian: 20
      variance_floor: 0.35
      iterations: 3
    decode:
      range_db: 25  # decoding stops where the SNR falls this far under its peak
      word_penalty: 40  # as for gmm
  islands_reference: {like: gmm, bank: {front_end: filtered, gaussians: 2}}  # whole-word HMMs on the front end of islands
