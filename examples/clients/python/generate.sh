#!/bin/sh
# Makes the package mostpoints.v1, with its type stubs, from the protos.
cd "$(dirname "$0")" || exit
PATH="$PWD/.venv/bin:$PATH"
python -m grpc_tools.protoc --proto_path=../../../proto ../../../proto/mostpoints/v1/*.proto \
    --python_out=. --grpc_python_out=. --mypy_out=. --mypy_grpc_out=.
