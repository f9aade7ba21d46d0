recognisers:
  adaptive:  # the default: templates combined with the noise found in the recording itself
    decode:
      shortlist: 6  # templates that the second pass looks at
