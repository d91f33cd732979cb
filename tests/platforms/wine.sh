#!/usr/bin/env bash
# Runs the commands with Python for Windows, under Wine, and compares them with this machine's.
# Wine is not Windows: the README says what this shows. It needs `make`, micromamba, and
# Debian's wine, wine64 and binutils-mingw-w64-x86-64. The folder keeps the installation.
#
#   tests/platforms/wine.sh FOLDER
set -euo pipefail

project=$(cd "$(dirname "$0")/../.." && pwd)
python=${PYTHON:-$project/.venv/bin/python}
mkdir -p "${1:?Name a folder to work in.}"
cd "$1"
home=$PWD
export WINEPREFIX=$home/wine WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b'
packages=$home/python/Lib/site-packages

install_python() {
    wine winecfg -v win10
    micromamba create --yes --quiet --platform win-64 --channel conda-forge --prefix "$home/python" python=3.12
    rm -f python/DLLs/_wmi.pyd # it hangs under Wine
    # pip reads a marker as this machine would.
    sed -e "/== 'darwin'/d" -e "/!= 'win32'/d" -e 's/ ;.*//' "$project/requirements.txt" > pins.txt
    "$python" -m pip install --quiet --platform win_amd64 --python-version 3.12 --no-deps \
        --target "$packages" --requirement pins.txt
    cp -r "$packages/share" python # where an ordinary installation has Jupyter's templates
    add_random_library
    touch installed
}

# Wheels written in Rust take random bytes from a library that Wine 8 lacks. This one forwards the
# call to the older function that does the same.
add_random_library() {
    printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' > random.def
    x86_64-w64-mingw32-as -o empty.o /dev/null
    x86_64-w64-mingw32-ld --shared --entry 0 -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" empty.o random.def
}

# Python under Wine needs pipes for its standard streams.
on_windows() { true | wine "$home/python/python.exe" -m mcpmod "$@" 2>&1 | tr -d '\r'; }
here() { "$python" -m mcpmod "$@" 2>&1; }

# Runs a command on both. What it says while it works, and the signs that a code page lacks, may differ.
compare() {
    echo "== mcpmod $*"
    (cd windows && PYTHONUTF8=1 on_windows "$@") | grep -Ev '^Compiling| (so far|left)$' > windows.txt
    (cd linux && here "$@") | grep -Ev '^Compiling| (so far|left)$' > linux.txt
    diff linux.txt windows.txt
}

[[ -e installed ]] || install_python
"$python" -m pip install --quiet --no-deps --no-build-isolation --upgrade --target "$packages" "$project"
rm -rf windows linux
cp -r "$project/examples" windows
cp -r "$project/examples" linux

compare read simulated_mice.csv --design mice.yaml --output tidy.csv
compare analyze simulated_trial.csv --design design.yaml --details --report trial.pdf
compare plan plan.yaml --n-per-dose 8 --cores 2 --seed 1 --allocation-list list.csv
cmp windows/tidy.csv linux/tidy.csv
cmp windows/list.csv linux/list.csv
test -s windows/trial.pdf

echo "== mcpmod reproduce"
on_windows reproduce --cores 2 --directory "windows/my run" --config replicates=50
test -s "windows/my run/manuscript/report.pdf"
echo "The commands work under Wine."
