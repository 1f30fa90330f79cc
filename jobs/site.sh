# shellcheck shell=bash disable=SC2034
# Site settings. Edit this file, or a copy of it whose path you export as BTEXP_SITE.

account=""                   # passed to sbatch by submit.sh; empty for SLURM's default
partition=""                 # likewise
modules=()                   # loaded at the start of a job, as in (gcc openmpi hdf5)
launcher=(srun --mpi=pmix)   # or (mpirun); starts the ranks in a job, given "-n RANKS"
local_launcher=(mpirun)      # the same outside SLURM
program=""                   # btexp; if empty: $BTEXP, the installed one, build/btexp, or on PATH
