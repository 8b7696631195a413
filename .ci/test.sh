# The README's tests, none of which may be skipped, and the report and the monitor in a browser.

export MOSTPOINTS_TEST_REQUIRE_POSTGRES=1 MOSTPOINTS_TEST_REQUIRE_DEPLOY=1
export MOSTPOINTS_TEST_REQUIRE_RELEASED=1
MOSTPOINTS_TEST_RELEASED=$(realpath "${CARGO_TARGET_DIR:-target}/released/mostpoints") cargo test
MOSTPOINTS_TEST_BINARY="${CARGO_TARGET_DIR:-target}/debug/mostpoints" npm test --prefix tests/browser
