# Makes the stubs in mostpoints/v1 from the protos: `bash python/generate.sh`.
#
# They are committed, so that a wheel needs no protoc. A stub refuses any gRPC or protobuf that is
# older than its generator, so this one is as old as pyproject.toml allows.
set -euo pipefail
cd "$(dirname "$0")/.."

tools=${CARGO_TARGET_DIR:-target}/stubs
[[ -d $tools ]] || python3 -m venv "$tools"
"$tools/bin/pip" install --quiet grpcio-tools==1.71.0 mypy-protobuf==3.6.0
export PATH="$tools/bin:$PATH"

protoc() { python -m grpc_tools.protoc --proto_path=proto "$@"; }
protoc --python_out=python --mypy_out=quiet:python proto/mostpoints/v1/*.proto
protoc --grpc_python_out=python --mypy_grpc_out=quiet:python proto/mostpoints/v1/service.proto
