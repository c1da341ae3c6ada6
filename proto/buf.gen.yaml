version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: src/gen
    strategy: all
    opt:
      - outputServices=grpc-js
      - importSuffix=.js
      - esModuleInterop=true
      - outputJsonMethods=false
      - outputPartialMethods=false
      - removeEnumPrefix=true
      - unrecognizedEnum=false
      - annotateFilesWithVersion=false
