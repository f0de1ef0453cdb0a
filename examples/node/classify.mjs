// Runs the default model, as `fasthar export` writes it, with no Python:
//   npm install && node classify.mjs MODEL.onnx WINDOWS.f32
// WINDOWS.f32 holds little-endian float32 of shape (windows, 6, 200): acceleration in m/s² and
// angular velocity in rad/s, at 50 Hz. It prints each window's probabilities as JSON.
import { readFileSync } from "node:fs";
import * as ort from "onnxruntime-web";

const [CHANNELS, LENGTH] = [6, 200];
const [modelPath, windowsPath] = process.argv.slice(2);
ort.env.wasm.numThreads = 1;

const session = await ort.InferenceSession.create(readFileSync(modelPath));
const samples = new Float32Array(new Uint8Array(readFileSync(windowsPath)).buffer);
const count = samples.length / (CHANNELS * LENGTH);
const windows = new ort.Tensor("float32", samples, [count, CHANNELS, LENGTH]);
const { probabilities } = await session.run({ windows });

const classes = probabilities.dims[1];
const rowOf = (_, i) => [...probabilities.data.subarray(i * classes, (i + 1) * classes)];
console.log(JSON.stringify(Array.from({ length: count }, rowOf)));
