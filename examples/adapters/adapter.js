// The whole algorithm in JavaScript, by direct sums. Test it with
//     medianlattice conform -- node examples/adapters/adapter.js
"use strict";

const dot = (a, b) => a.reduce((sum, x, j) => sum + x * b[j], 0);
const turn = ([re, im], turns) => {
  const [c, s] = [Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns)];
  return [re * c - im * s, re * s + im * c];
};
const total = (terms) => terms.reduce(([a, b], [re, im]) => [a + re, b + im], [0, 0]);
const middle = (numbers) => numbers.sort((a, b) => a - b)[numbers.length >> 1];

const ops = {
  radius({ alpha, gamma, N, tau }) {
    const growth = 1 + tau * Math.log(N);
    const P = gamma.reduce((product, g) => product * (1 + 2 * g ** (0.5 / alpha) * growth), 1);
    return { value: (N - 1) / (Math.exp(1 / tau) * P) };
  },

  index_set({ alpha, gamma, L }) {
    const w = gamma.map((g) => g ** (0.5 / alpha));
    const frequencies = [];
    const extend = (h, s) => {
      if (h.length === w.length) return frequencies.push(h);
      extend([...h, 0], s);
      for (let n = 1; (s * n) / w[h.length] < L; n++) {
        for (const entry of [n, -n]) extend([...h, entry], (s * n) / w[h.length]);
      }
    };
    if (L > 1) extend([], 1);
    return { frequencies };
  },

  points({ N, z, shift, k }) {
    const coordinate = (i, c) => Number((BigInt(i) * BigInt(c)) % BigInt(N)) / N;
    return { points: k.map((i) => z.map((c, j) => (coordinate(i, c) + (shift?.[j] ?? 0)) % 1)) };
  },

  estimate({ N, z, shift, frequencies, samples }) {
    const coefficient = (h) => {
      const m = dot(h, z) % N;
      const sum = total(samples.map((f, k) => turn([f / N, 0], -((k * m) % N) / N)));
      return turn(sum, shift ? -dot(h, shift) : 0);
    };
    return { coefficients: frequencies.map(coefficient) };
  },

  median: ({ values }) => ({ value: [0, 1].map((part) => middle(values.map((v) => v[part]))) }),

  evaluate: ({ frequencies, coefficients, x }) => ({
    values: x.map((point) => total(frequencies.map((h, i) => turn(coefficients[i], dot(h, point))))),
  }),

  approximate(request) {
    const { frequencies } = ops.index_set({ ...request, L: ops.radius(request).value });
    const estimates = request.z.map((z, r) => {
      const lattice = { N: request.N, z, shift: request.shifts[r], samples: request.samples[r] };
      return ops.estimate({ ...lattice, frequencies }).coefficients;
    });
    const medians = frequencies.map((_, i) => ops.median({ values: estimates.map((e) => e[i]) }));
    return { frequencies, coefficients: medians.map(({ value }) => value) };
  },
};

module.exports = ops;

if (require.main === module) {
  require("node:readline")
    .createInterface({ input: process.stdin })
    .on("line", (line) => {
      const request = JSON.parse(line);
      console.log(JSON.stringify(ops[request.op]?.(request) ?? { unsupported: true }));
    });
}
