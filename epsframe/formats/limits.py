"""How large an input may be. Each limit is far above real use, and is checked before the work that it bounds."""

FILE_BYTES = 500_000_000
FAMILY_BYTES = 1_000_000
NESTING = 100
DEGREE = 1000
DIGITS = 4000
SYMBOLS = 30
ROOTS = 12
FUNCTIONS = 1000
ROOT_NESTING = 5
MASTERS = 2000
LOOPS = 8
EXTERNAL_MOMENTA = 10
KINEMATIC_TERMS = 1000
INDEX = 20
DIMENSION = 100
# Expanding products and powers may make this many machine words, and so many more for each character read.
EXPANSION_WORDS = 5_000_000
EXPANSION_WORDS_PER_CHARACTER = 20
# A fraction in few terms of high degree can cancel to this many terms.
DENSE_TERMS = 10_000_000
