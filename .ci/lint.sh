# Lints all that cargo does not. The TypeScript client's types are checked by its build.

examples/clients/typescript/node_modules/.bin/buf lint

ruff check --config .ci/ruff.toml
ruff format --config .ci/ruff.toml --diff
MYPYPATH=python mypy --config-file .ci/mypy.ini --package mostpoints
# A folder at a time, since scripts import their neighbours by name.
git ls-files '*.py' ':!python' | xargs dirname | sort --unique | while read -r folder; do
    path=$folder
    [[ $folder == benches/* ]] && path+=:python
    MYPYPATH=$path mypy --config-file .ci/mypy.ini "$folder"/*.py
done

# The committed stubs are those of the protos.
stubs=$(sha256sum python/mostpoints/v1/*.py*)
bash python/generate.sh
sha256sum --check --quiet <<<"$stubs"

npm run --prefix tests/browser lint

git ls-files '*.sh' | xargs shellcheck --shell=bash .ci/run benches/run

python3 .ci/import_circles.py

# A lock file that names a mirror would tie every user to it.
if git grep '"resolved":' -- '*package-lock.json' ||
    grep '^source = ' Cargo.lock | grep --invert-match 'rust-lang/crates.io-index'; then
    exit 1
fi
