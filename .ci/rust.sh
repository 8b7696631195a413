# Checks the crate whole, and as the library alone.

cargo fmt --check
cargo clippy --locked --all-targets -- --deny warnings
cargo clippy --locked --all-targets --no-default-features -- --deny warnings
RUSTDOCFLAGS='--deny warnings' cargo doc --locked --no-deps --no-default-features

# The package must hold every file that the build reads.
packaged=$(cargo package --locked --list --allow-dirty)
if git ls-files build.rs proto src | grep --invert-match --line-regexp -F "$packaged"; then
    exit 1
fi
