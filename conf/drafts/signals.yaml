segment:  # stage 1: speech periods. The enrolment is cut by the same settings
  pause_s: 0.32  # this long without a voiced frame ends a period
  shortest_s: 0.04  # a period needs this much clear voicing; less is a click, a knock or a swallow
  range_db: 35  # what lies further than this below a word's peak is not part of the word
  pad_s: 0.03  # added at each end of a period from the throat signal, which misses unvoiced sounds
