/** The headers of gRPC calls that robot.proto describes. */
export const SERVER_HEADER = "trifinger-server";
export const PROCESS_HEADER = "trifinger-process";
