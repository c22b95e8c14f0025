# Times four of the programs that the paper timed, each beside our version of it. Build the authors' artifact,
# and put it, or a link to it, at cap-artifact in this project's folder. See docs/own-method.md.
version: 1
methods:
  authors-cap:
    title: Their CAP
    stands_for: cap
    guarantee: approximate
    stream_format: updates
    depends_on: [cap-artifact/build/cap_calendar]
    command: [python3, examples/authors/adapter.py, cap-artifact/build/cap_calendar, "{stream}", "{queries}",
              "{epsilon_numerator}", "{epsilon_denominator}", "{rank}", "{scratch}"]
  authors-udshp:
    title: Their Udshp
    stands_for: udshp
    guarantee: none
    stream_format: updates
    depends_on: [cap-artifact/build/udshp]
    command: [python3, examples/authors/adapter.py, cap-artifact/build/udshp, "{stream}", "{queries}",
              "{epsilon_numerator}", "{epsilon_denominator}", "{rank}", "{scratch}"]
  authors-improved-dynopt:
    title: Their ImprovedDynOpt
    stands_for: improved-dynopt
    guarantee: none
    stream_format: updates
    depends_on: [cap-artifact/build/improved_dynopt]
    command: [python3, examples/authors/adapter.py, cap-artifact/build/improved_dynopt, "{stream}", "{queries}",
              "{epsilon_numerator}", "{epsilon_denominator}", "{rank}", "{scratch}"]
  authors-insdel:
    title: Their INS/DEL
    stands_for: insdel
    guarantee: none
    stream_format: updates
    depends_on: [cap-artifact/build/insdel]
    command: [python3, examples/authors/adapter.py, cap-artifact/build/insdel, "{stream}", "{queries}",
              "{epsilon_numerator}", "{epsilon_denominator}", "{rank}", "{scratch}"]
