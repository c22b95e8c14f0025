# The datasets that come with CAP. Any other entry is a user's, and joins the main experiments.
datasets: [DW, MA, AU, GE, SO, EM, HT, WV, BC, AS, SW, AS-R, TA, CB, EN, MO, DARPA, SYN-A, SYN-B, SYN-G]
