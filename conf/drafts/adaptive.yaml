recognisers:
  adaptive:  # the default: templates combined with the noise found in the recording itself
    bank:
      templates_per_word: 12  # more takes than this are averaged in groups. The average of all is added to them
    decode:
      gains_db: [-6, 0]  # the levels at which the first pass tries each template, against the loudest speech nearby
      noise_classes: 2  # spectra that stand for the noise, from its quieter to its louder moments
      shortlist: 6  # templates that the second pass fits and judges, for each word
      look_ahead_s: 0.3  # live: the sound that must follow a word before it is given out
