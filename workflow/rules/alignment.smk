use rule corpus as neighbours with:
    wildcard_constraints:
        step=r"neighbours-\w+",


use rule corpus as grid with:
    wildcard_constraints:
        step=r"grid-\w+",


use rule corpus as aligner with:
    wildcard_constraints:
        step=r"aligner-\w+",


use rule corpus as apply with:
    wildcard_constraints:
        step=r"apply-\w+",


use rule corpus as align with:
    wildcard_constraints:
        step=r"align-\w+",


use rule corpus as word_order with:
    wildcard_constraints:
        step=r"word_order-\w+",
