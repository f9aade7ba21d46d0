recognisers:
  dtw:  # cepstral DP, the baseline of `prefest`
    bank:
      cepstra: 16  # MFCCs a frame, counting c0
      delta_weight: 1.0  # of their slopes in the distance
    decode:
      reach_frames: 10  # the adjustment window holds this many frames on each side of the diagonal
      steps: symmetric  # equation 16; or asymmetric, in which each observed frame counts once
