"""The default aligner: two HMMs that are trained to agree, over one table of counts with back-off."""
