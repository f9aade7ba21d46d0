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
      variance_floor: 0.05  # as a share of the variance of all enrolled frames
      iterations: 3  # of Baum-Welch, at each number of Gaussians
      subtract_noise: false  # non-linear spectral subtraction
      subtract_mean: false  # cepstral mean normalisation
    decode:
      beam: 300  # paths this far under a frame's best log likelihood are dropped
      word_penalty: 40  # log likelihood charged for each word under `grammar: loop`
  gmm_nlss: {like: gmm, bank: {subtract_noise: true}}  # with non-linear spectral subtraction
  gmm_cmn: {like: gmm, bank: {subtract_mean: true}}  # with cepstral mean normalisation
