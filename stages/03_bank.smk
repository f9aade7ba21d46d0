def noise_digest(wildcards):
    needs_noise = plan.system(set_dir(wildcards), wildcards.system).needs_noise
    return plan.audio(corpus_dir(wildcards.corpus) / "noise") if needs_noise else ""


rule bank:
    input:
        stage_target("bank", ["bank_system"], lambda: [f"exp/{c}/{system}/bank.h5" for c, system in plan.banks]),


rule bank_system:
    input:
        "exp/{corpus}/templates.h5",
    output:
        "exp/{corpus}/{system}/bank.h5",
        "exp/{corpus}/{system}/bank.json",
    log:
        "exp/{corpus}/{system}/log/bank.log",
    params:
        paths=paths(lambda w: corpus_dir(w.corpus)),
        flags=flags("bank"),
        noise=noise_digest,
        source=source("bank"),
    resources:
        mem_mb=enrolment_memory,
        runtime=minutes("bank"),
    shell:
        "{RUN[bank]} --log {log:q} {params.paths} {input:q} {output[0]:q} {params.flags} {ALLOW}"
