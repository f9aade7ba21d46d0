segment:  # stage 1: speech periods
  pause_s: 0.3  # a silence this long ends a period
  shortest_s: 0.06  # less speech than this is a click or a knock
  pad_s: 0.05  # added at each end of a period, for unvoiced sounds
