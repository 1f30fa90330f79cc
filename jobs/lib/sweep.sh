# shellcheck shell=bash source-path=SCRIPTDIR
# The body of sweep.sbatch.
source "${BASH_SOURCE[0]%/*}/setup.sh"
source "${BASH_SOURCE[0]%/*}/point.sh"

# Sets `words`. xargs understands quotes and backslashes, and expands nothing.
split_words() {
    mapfile -d '' words < <(xargs printf '%s\0' 2>/dev/null <<<"$1" && printf 'whole\0')
    ((${#words[@]})) && [[ ${words[-1]} == whole ]] && unset 'words[-1]'
}

as_plain_text() {
    case $(head -c 2 -- "$1" | od -An -tx1) in
    " ff fe" | " fe ff") iconv -f UTF-16 -t UTF-8 <"$1" ;;
    *) cat <"$1" ;;
    esac | sed -e $'1s/^\xef\xbb\xbf//' -e $'s/\r$//' | tr '\r' '\n'
}

# Sets `name` and `words` from a line of the points file; $2 says where it stands.
parse_point() {
    split_words "$1" || refuse "$2: a quote is not closed"
    ((${#words[@]} > 1)) || refuse "$2: a result's name and a btexp command are needed"
    name=${words[0]}
    [[ $name && $name != */* ]] || refuse "$2: the name '$name' is empty or holds a slash"
    [[ $name =~ \.(h5|csv|npy|mat)$ ]] || name+=.h5
    local word
    for word in "${words[@]:1}"; do
        [[ ! $word =~ ^(-o|--output(=.*)?|--json)$ ]] || refuse "$2: the sweep itself sets $word"
    done
}

# Sets `points` to the lines that name a point, having checked them all.
read_points() {
    local line number=0
    local -A line_of=()
    points=()
    [[ -f $1 && -r $1 ]] || refuse "cannot read the points file $1"
    while IFS= read -r line || [[ $line ]]; do
        number=$((number + 1))
        [[ ! $line =~ ^[[:space:]]*(#|$) ]] || continue
        parse_point "$line" "$1, line $number"
        [[ ! ${line_of[$name]:-} ]] ||
            refuse "$1, line $number: $name is also the name on line ${line_of[$name]}"
        line_of[$name]=$number
        points+=("$line")
    done < <(as_plain_text "$1")
    ((${#points[@]})) || refuse "$1 names no point"
}

# The tasks of the array take the points in turn, so an array of any size covers them all.
sweep() {
    (($# == 2)) || refuse "usage: sweep.sbatch POINTS_FILE DIRECTORY"
    local tasks=${SLURM_ARRAY_TASK_COUNT:-1} lowest=${SLURM_ARRAY_TASK_MIN:-0} index
    ((${SLURM_ARRAY_TASK_MAX:-0} - lowest + 1 == tasks)) ||
        refuse "--array must be one range without gaps, as in 0-15"
    read_points "$1"
    start_job 1
    for ((index = ${SLURM_ARRAY_TASK_ID:-0} - lowest; index < ${#points[@]}; index += tasks)); do
        parse_point "${points[index]}" "$1"
        try_point "$2/$name" "$allocated_ranks" "${words[@]:1}"
    done
    end_job
}
