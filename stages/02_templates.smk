rule templates:
    input:
        stage_target("templates", ["templates_corpus"], lambda: [f"exp/{c}/templates.h5" for c in plan.corpora]),


rule templates_corpus:
    input:
        demo_if_needed,
    output:
        "exp/{corpus}/templates.h5",
        "exp/{corpus}/templates.json",
    log:
        "exp/{corpus}/log/templates.log",
    params:
        paths=paths(set_dir),
        flags=flags("templates"),
        audio=lambda w: plan.audio(set_dir(w)),
        text=lambda w: plan.data(set_dir(w)).text,
        source=source("templates"),
    priority: 1
    resources:
        mem_mb=enrolment_memory,
        runtime=minutes("templates"),
    shell:
        "{RUN[templates]} --log {log:q} {params.paths} {output[0]:q} {params.flags} {ALLOW}"
