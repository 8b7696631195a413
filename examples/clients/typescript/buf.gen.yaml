version: v2
clean: true
inputs:
  - directory: ../../../proto
plugins:
  - local: protoc-gen-ts_proto
    out: generated
    opt: [outputServices=grpc-js, importSuffix=.js, esModuleInterop=true]
