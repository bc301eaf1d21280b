use rule corpus as report with:
    wildcard_constraints:
        step=r"report-\w+",


localrules:
    report,
