# Builds the example clients from the protos, as their README does. `cargo test` then runs them.

cd examples/clients/python || exit
[[ -d .venv ]] || python3 -m venv .venv
.venv/bin/pip install --quiet --requirement requirements.txt
sh generate.sh

cd ../typescript || exit
npm ci --ignore-scripts --no-audit --no-fund
npm run build
