# Holds the protos and the migrations to the released commit, and builds that commit for the tests,
# which have it write the stores that this one must open.

released=d97e443e71329be9a70e00b548812de78e4dfe24
target=${CARGO_TARGET_DIR:-target}
rm -rf "$target/released"
mkdir -p "$target/released"
git archive "$released" | tar --extract --directory "$target/released"

examples/clients/typescript/node_modules/.bin/buf breaking --against "$target/released"

# A migration may be added, but never changed.
git diff --exit-code --diff-filter=a "$released" -- src/jobs/store/migrations

# In the same target folder, so that the two share most of their dependencies. Cargo takes them for
# one package, and would use either's build for the other.
cargo clean --package mostpoints
trap 'cargo clean --package mostpoints' EXIT
cargo build --locked --manifest-path "$target/released/Cargo.toml" --target-dir "$target"
cp "$target/debug/mostpoints" "$target/released/mostpoints"
