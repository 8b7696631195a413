# Installs whatever the other steps need and the machine lacks.

packages=()
need() { command -v "$1" >/dev/null || packages+=("$2"); }
need chromium chromium
need openssl openssl
need promtool prometheus
# It conflicts with other packages of kubectl.
need kubectl kubernetes-client
compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || packages+=(postgresql)
[[ -x /usr/sbin/pgbouncer ]] || need pgbouncer pgbouncer
python3 -c 'import ensurepip' || packages+=(python3-venv)

if ((${#packages[@]})); then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${packages[@]}"
fi

cargo fmt --version || rustup component add rustfmt
cargo clippy --version || rustup component add clippy

[[ -d .ci/.venv ]] || python3 -m venv .ci/.venv
.ci/.venv/bin/pip install --quiet --requirement .ci/requirements.txt

npm ci --prefix tests/browser --ignore-scripts --no-audit --no-fund
