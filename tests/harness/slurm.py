"""The files of a Slurm that lives in one folder."""

import subprocess

from .processes import BUILD, direct_environment

CONFIG = """
ClusterName=test
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/ctld.pid
SlurmdPidFile={folder}/d.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
"""


def slurm_files(folder, machines):
    """`machines` are more lines of slurm.conf. Returns the environment for Slurm, and the line that starts munged."""
    folder.chmod(0o755)
    (folder / "slurm.conf").write_text(CONFIG.format(folder=folder) + machines + "\n")
    env = {**direct_environment(), "SLURM_CONF": f"{folder}/slurm.conf", "PATH": f"{BUILD}/bin:/usr/sbin:/usr/bin"}
    subprocess.run(["mungekey", "--keyfile", folder / "key"], env=env, check=True)
    files = " ".join(f"--{name}-file={folder}/{name}" for name in ("key", "pid", "seed", "log"))
    return env, f"munged --force --socket={folder}/munge.socket {files}"
