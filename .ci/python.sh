# The Python package, on the binary that the step `test` built.

MOSTPOINTS_BINARY=$(realpath "${CARGO_TARGET_DIR:-target}/debug/mostpoints") pytest
