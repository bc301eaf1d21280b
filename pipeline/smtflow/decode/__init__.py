"""The decoder: it finds the translations of a sentence that score best under a log-linear model.

`loading.load_decoder` opens a system and returns a `decoder.Decoder`. Behind that interface is the search of `phrase/`,
`chart/` or `tree/`, or the real Moses. Each search fills a hypergraph, from which `search/` reads n-best lists.
"""
