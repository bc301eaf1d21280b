use rule corpus as tune with:
    wildcard_constraints:
        step=r"tune-\w+",


use rule corpus as decode with:
    wildcard_constraints:
        step=r"decode-\w+",


use rule corpus as translate with:
    wildcard_constraints:
        step=r"translate-\w+",
