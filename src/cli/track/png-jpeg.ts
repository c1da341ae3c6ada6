/** One PNG or JPEG file. A small file can claim any size, so its size is told before anything is decoded. */
import { inflateSync } from "node:zlib";
import { decode as decodeJpeg } from "jpeg-js";
import { PNG } from "pngjs";
import { messageOf } from "../../common/errors.js";
import { refusal } from "../../config/user-file.js";
import { readBytes } from "../read-bytes.js";

export interface ImageFile {
  readonly widthPx: number;
  readonly heightPx: number;
  /** Four bytes per pixel. */
  decode(): Uint8Array;
}

const MAX_IMAGE_BYTES = 64 * 2 ** 20;
const MAX_MEGAPIXELS = 25;
const PNG_START = Buffer.from("\x89PNG", "latin1");
const JPEG_START = Buffer.of(0xff, 0xd8);
/** The markers that start a baseline, an extended and a progressive frame. */
const JPEG_FRAMES = [0xc0, 0xc1, 0xc2];

export function openImage(path: string): ImageFile {
  const bytes = Buffer.from(readBytes(path, MAX_IMAGE_BYTES));
  const startsWith = (start: Buffer): boolean => bytes.subarray(0, start.length).equals(start);
  if (!startsWith(PNG_START) && !startsWith(JPEG_START)) {
    const problem = bytes.length === 0 ? "empty" : "not an image that can be read";
    throw refusal(path, `is ${problem}; give a PNG or JPEG file`);
  }
  const reading = <Result>(read: () => Result): Result => {
    try {
      return read();
    } catch (error) {
      throw refusal(path, `is damaged or cut short (${messageOf(error)}); save or copy it again`);
    }
  };
  const image = reading(() => (startsWith(PNG_START) ? openPng(bytes) : openJpeg(bytes)));
  if (image.widthPx * image.heightPx > MAX_MEGAPIXELS * 1e6)
    throw refusal(path, `has over ${MAX_MEGAPIXELS} million pixels; check that it is the right file`);
  return { ...image, decode: () => reading(image.decode) };
}

/** After 8 bytes come chunks, each a length, a type, the data and a checksum. The first is the header. */
function openPng(bytes: Buffer): ImageFile {
  const [widthPx, heightPx, interlaced] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20), bytes[28] !== 0];
  const decode = (): Uint8Array => {
    const packed = Buffer.alloc(bytes.length);
    let length = 0;
    for (let at = 8, end = 0; at + 8 <= bytes.length; at = end + 4) {
      end = at + 8 + bytes.readUInt32BE(at);
      const type = bytes.toString("latin1", at + 4, at + 8);
      if (type === "IHDR" && at > 8) throw new Error("it has a second header");
      if (type === "IDAT") length += bytes.copy(packed, length, at + 8, end);
    }
    // The library bounds what it inflates only if there is no interlacing. A pixel has at most 8 bytes.
    if (interlaced) checkInflatesTo(packed.subarray(0, length), 8 * (widthPx + 1) * heightPx);
    return PNG.sync.read(bytes).data;
  };
  return { widthPx, heightPx, decode };
}

function checkInflatesTo(packed: Buffer, maxOutputLength: number): void {
  try {
    inflateSync(packed, { maxOutputLength });
  } catch (error) {
    throw error instanceof RangeError ? new Error("it holds more data than its pixels need") : error;
  }
}

/** Segments follow each other, each 0xff, a marker and a length. A frame's has the height and the width. */
function openJpeg(bytes: Buffer): ImageFile {
  for (let at = 2; at + 9 <= bytes.length; ) {
    const marker = bytes[at + 1];
    if (bytes[at] !== 0xff || marker === 0xff || marker === 0) at++;
    else if (!JPEG_FRAMES.includes(marker)) at += 2 + bytes.readUInt16BE(at + 2);
    else {
      const [heightPx, widthPx] = [bytes.readUInt16BE(at + 5), bytes.readUInt16BE(at + 7)];
      // So that a later frame cannot be larger. The 1 is for rounding.
      const maxResolutionInMP = (widthPx * heightPx + 1) / 1e6;
      return { widthPx, heightPx, decode: () => decodeJpeg(bytes, { maxResolutionInMP }).data };
    }
  }
  throw new Error("it has no baseline or progressive frame");
}
