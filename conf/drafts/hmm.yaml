recognisers:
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
