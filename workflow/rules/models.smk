use rule corpus as extract with:
    wildcard_constraints:
        step=r"extract-\w+",


use rule corpus as grammar with:
    wildcard_constraints:
        step=r"grammar-\w+",


use rule corpus as lm with:
    wildcard_constraints:
        step=r"lm-\w+",


use rule corpus as class_lm with:
    wildcard_constraints:
        step=r"class_lm-\w+",


use rule corpus as neural_lm with:
    wildcard_constraints:
        step=r"neural_lm-\w+",


use rule corpus as tagging with:
    wildcard_constraints:
        step=r"tagging-\w+",


use rule corpus as tree_grammar with:
    wildcard_constraints:
        step=r"tree_grammar-\w+",
