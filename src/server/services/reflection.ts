import { BinaryReader } from "@bufbuild/protobuf/wire";
import type { Server } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { ReflectionService } from "@grpc/reflection";
import { protoPath as healthProtoPath } from "grpc-health-check";
import { DESCRIPTOR_SETS } from "../../gen/descriptors.js";

/** Lets generic tools such as grpcurl discover our services and the health service. */
export function addReflection(server: Pick<Server, "addService">): void {
  const ours = {
    format: "Protocol Buffer 3 DescriptorProto" as const,
    type: {},
    fileDescriptorProtos: DESCRIPTOR_SETS.map(onlyFileOf),
  };
  new ReflectionService({ ...loadSync(healthProtoPath, { keepCase: true }), ours }).addToServer(server);
}

function onlyFileOf(descriptorSet: string): Buffer {
  const reader = new BinaryReader(Buffer.from(descriptorSet, "base64"));
  reader.tag();
  return Buffer.from(reader.bytes());
}
