"""The largest input that dinword accepts. Each is checked before anything of that size is held in memory."""

RECORDING_HOURS = 24
ENROLMENT_RECORDING_S = 1800
WORD_S = 10
VOCABULARY = 2000
LEARNT_TAKES = 3  # of each word by each speaker; the oldest goes first
CONFIRMABLE_WORDS = 100  # the last of a stream
LINE_CHARACTERS = 1_000_000
CONFIG_BYTES = 1_000_000
CHANNELS = 64
LOWEST_RATE_HZ = 4000
HIGHEST_RATE_HZ = 384_000
