import { TriFingerError } from "../common/errors.js";

/** A file cannot be read as a recording, or not all of it. */
export class RecordingError extends TriFingerError {}

/** It is not a recording: not MCAP, or another program's. */
export class ForeignRecordingError extends RecordingError {}

/** A later release wrote it, in a format that this one would misread. */
export class NewerRecordingError extends RecordingError {}

/** It stops before its end: its server was killed or is still writing, or a copy was cut short. */
export class TruncatedRecordingError extends RecordingError {}

/** Some of its bytes are not those that were written. */
export class DamagedRecordingError extends RecordingError {}
