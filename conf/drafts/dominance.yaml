recognisers:
  dtw:  # cepstral DP, the baseline of `prefest`
    bank:
      cepstra: 16  # MFCCs a frame, counting c0
      delta_weight: 1.0  # of their slopes in the distance
    decode:
      reach_frames: 15  # the adjustment window holds this many frames on each side of the diagonal
      steps: symmetric  # equation 16; or asymmetric, in which each observed frame counts once

  prefest:  # dominance and DP, as published; docs/dominance.md follows the equations
    bank:
      envelopes: world  # WORLD's, for STRAIGHT's in the first paper; or mfcc, from 16 MFCCs as in the second
      unvoiced: tone  # like voiced frames, which the second paper found best; or flat (equation 10), or smooth
      known_noises: 0  # noise models from each recording in the corpus's noise dir
    dominance:
      reach_frames: 5  # the adjustment window holds this many frames on each side of the diagonal
      spectrum: fixed_points  # of instantaneous frequency (equation 2); or full, the output of every filter
      exponent: 1  # of amplitudes; 2 gives power
      pre_emphasis: 0  # the filter's coefficient, for observations and models alike
      equalisation: 0  # how far the period's mean spectrum is flattened, from 0 to 1
      heard_noises: 0  # noise models from the recording, around each period
      f0_range_hz: [70, 400]  # Fl and Fh of equation 6
      f0_candidates: 28  # evenly spaced in pitch
      expected_f0_hz: 0  # the prior favours F0s near this; 0 favours none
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
    dominance:
      spectrum: full  # weak harmonics have no fixed point in noise
      exponent: 2  # powers add, as the mixture supposes
      pre_emphasis: 0.97  # lets the upper formants count
      equalisation: 1  # keeps the loudest band from deciding alone
      heard_noises: 3  # or the flattest template would explain the noise
      width_mel: 36  # the full spectrum has broader peaks than fixed points
    decode:
      score: log  # a word must fit all along

  dhmm_prefest:  # the dominant centroid as the code of an unchanged `dhmm`
    bank:  # as for dhmm
      codes: 256  # the largest codebook; a small enrolment gets fewer
      states: 12  # the most in a word; a short word gets fewer
      iterations: 4  # of Baum-Welch
    dominance:  # as for prefest
      spectrum: fixed_points  # of instantaneous frequency (equation 2); or full, the output of every filter
      exponent: 1  # of amplitudes; 2 gives power
      pre_emphasis: 0  # the filter's coefficient, for observations and models alike
      equalisation: 1  # how far the period's mean spectrum is flattened; the paper has none, which is 0
      heard_noises: 0  # noise models from the recording, around each period
      f0_range_hz: [70, 400]  # Fl and Fh of equation 6
      f0_candidates: 28  # evenly spaced in pitch
      expected_f0_hz: 0  # the prior favours F0s near this; 0 favours none
      harmonics: 64  # H of equation 4
      width_mel: 24  # the standard deviation of each harmonic's Gaussian
      iterations: 5  # of EM
      beta_weights: 0.02  # equation 11: how strongly the weights are drawn to what is expected
      adapt_shapes: false  # false is the papers' large beta; true is far slower
      beta_shapes: 0.1  # equation 12, if shapes adapt: how strongly they are drawn to the centroid's
