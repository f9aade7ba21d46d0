# Every fitted number, from the hub's checkpoint and the manifest's material: `snakemake fit --config material=DIR`.
# It is no part of `all`. Each recipe reads the weights of the earlier ones from WEIGHTS. See docs/fitting.md.

from functools import cache

from dinword.pipeline.fingerprints import digest
from dinword.store.fitted import FOLDER_VARIABLE

WEIGHTS, CALIBRATION_SETS = "exp/fit/weights", "exp/fit/data"
MANIFEST = Path(plan.run.fit.manifest or ROOT / "conf/material/manifest.yaml")
RECIPE = shlex.join(["env", f"PYTHONPATH={ROOT}", f"{FOLDER_VARIABLE}={WEIGHTS}", sys.executable, "-P", "-m"])
MATERIAL = shlex.join(["--material", plan.run.material, "--manifest", str(MANIFEST), f"--seed={plan.run.fit.seed}"])


@cache
def material_print():
    if not plan.run.material:
        sys.exit("error: 'fit' needs --config material=DIR. docs/fitting.md says what DIR holds")
    from local.train.material import fingerprint

    try:
        return fingerprint(Path(plan.run.material), MANIFEST)
    except (DinwordError, OSError) as error:
        sys.exit(f"error: {error}")


def recipes_print(_):
    """Of the material, the seed and the code. The weights in place are left out: nothing may depend on them."""
    folders = "local/train", "local/simulate", "dinword/adaptive", "dinword/encoder", "dinword/hybrid", "dinword/answers"
    code = [path.read_bytes() for folder in folders for path in sorted((ROOT / folder).glob("*.py"))]
    return digest([material_print(), plan.run.fit.seed, *code])


def calibration_sets(*names):
    """A shell's words for those sets of all corpora."""
    return f"$(find {CALIBRATION_SETS} -maxdepth 2 -name {' -o -name '.join(names)} | sort)"


rule fit_mismatch:
    output:
        f"{WEIGHTS}/adaptive/mismatch.json",
    log:
        "exp/fit/log/mismatch.log",
    params:
        source=recipes_print,
    resources:
        mem_mb=3000,
        runtime=30,
    shell:
        "{RECIPE} local.train.fit_mismatch {MATERIAL} -o {output} 2>&1 | tee {log}"


rule fit_projection:
    input:
        ENCODER,
    output:
        f"{WEIGHTS}/encoder/projection.npz",
    log:
        "exp/fit/log/projection.log",
    params:
        source=recipes_print,
        steps=plan.run.fit.steps,
    resources:
        mem_mb=9000,
        runtime=240,
    shell:
        "{RECIPE} local.train.fit_projection {MATERIAL} --encoder {input} --steps {params.steps} "
        "--work exp/fit/work/{params.source} -o {output} 2>&1 | tee {log}"


rule fit_critic:
    input:
        ENCODER,
        rules.fit_mismatch.output,
        rules.fit_projection.output,
    output:
        f"{WEIGHTS}/adaptive/critic.npz",
    log:
        "exp/fit/log/critic.log",
    params:
        share=plan.run.fit.share,
    resources:
        mem_mb=6000,
        runtime=90,
    shell:
        "{RECIPE} local.train.fit_critic {MATERIAL} --encoder {input[0]} --share {params.share} -o {output} "
        "2>&1 | tee {log}"


rule fit_calibration_sets:
    input:
        ENCODER,
        rules.fit_projection.output,
    output:
        directory(CALIBRATION_SETS),
        f"{CALIBRATION_SETS}.done",  # a job that Slurm has forgotten is judged by its outputs
    log:
        "exp/fit/log/calibration_sets.log",
    params:
        share=plan.run.fit.share,
    resources:
        mem_mb=2000,
        runtime=30,
    shell:
        "{RECIPE} local.train.calibration_sets {MATERIAL} --encoder {input[0]} --share {params.share} -o {output[0]} "
        "2>&1 | tee {log} && touch {output[1]}"


rule fit_joining:
    input:
        ENCODER,
        CALIBRATION_SETS,
        rules.fit_critic.output,
    output:
        f"{WEIGHTS}/hybrid/joining.json",
    log:
        "exp/fit/log/joining.log",
    params:
        sets=calibration_sets("words"),
    resources:
        mem_mb=2000,
        runtime=30,
    shell:
        "{RECIPE} local.train.fit_joining {params.sets} --encoder {input[0]} -o {output} 2>&1 | tee {log}"


rule fit_confidence:
    input:
        ENCODER,
        CALIBRATION_SETS,
        lambda w: (rules.fit_joining if w.fitted == "hybrid" else rules.fit_critic).output,
    output:
        f"{WEIGHTS}/{{fitted,adaptive|hybrid}}/{{name,confidence|decoder}}.json",
    log:
        "exp/fit/log/{fitted}.{name}.log",
    params:
        sets=calibration_sets("shift", "shouts", "nothing", "bystanders", "strings", "words", "strangers"),
        joined=calibration_sets("quiet"),
        most=max(round(100 * plan.run.fit.share), 1),
    resources:
        mem_mb=3000,
        runtime=60,
    shell:
        "{RECIPE} local.train.fit_confidence {wildcards.fitted} {params.sets} --joined {params.joined} "
        "--encoder {input[0]} --most {params.most} --seed {plan.run.fit.seed} -o {output} 2>&1 | tee {log}"


rule fit_answers:
    input:
        f"{WEIGHTS}/adaptive/confidence.json",
        f"{WEIGHTS}/hybrid/decoder.json",
    output:
        f"{WEIGHTS}/answers/acceptance.json",
    log:
        "exp/fit/log/answers.log",
    params:
        shifts=max(round(250 * plan.run.fit.share), 2),
    threads: plan.run.workers
    resources:
        mem_mb=4000,
        runtime=120,
    shell:
        "{RECIPE} local.train.fit_answers {plan.run.material:q} --manifest {MANIFEST:q} --shifts {params.shifts} "
        "--seed {plan.run.fit.seed} --jobs {threads} -o {output} 2>&1 | tee {log}"


rule fit:
    input:
        rules.fit_answers.output,
