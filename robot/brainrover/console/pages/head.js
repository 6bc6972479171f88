// A head seen from above, with the electrodes of a montage on it.

// The 10-20 positions, and the 10-10 ones that the montages use. The head's radius is 100.
const SITES = {
  Fp1: [-25, -76], Fp2: [25, -76], F7: [-65, -47], F3: [-33, -41], Fz: [0, -40], F4: [33, -41],
  F8: [65, -47], T7: [-80, 0], C3: [-40, 0], Cz: [0, 0], C4: [40, 0], T8: [80, 0],
  CP3: [-38, 23], CP4: [38, 23], P7: [-65, 47], P3: [-33, 43], Pz: [0, 40], P4: [33, 43],
  P8: [65, 47], PO7: [-47, 65], PO8: [47, 65], O1: [-25, 76], O2: [25, 76], POz: [0, 59], Oz: [0, 83],
};

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function electrode(x, y, name, input) {
  const side = x < 0 ? -1 : 1;
  const outside = name.startsWith("A") || y > 80 ? { x, y: y + 23 } : { x: x + side * 17, y: y - 7 };
  return [
    shape("circle", { cx: x, cy: y, r: 11.5, class: "used" }),
    shape("text", { x, y }, name),
    shape("text", { ...outside, class: "outside" }, input),
  ];
}

export function drawHead(svg, montage) {
  svg.setAttribute("aria-label", `A head from above, with electrodes at ${montage.join(", ")}`);
  svg.replaceChildren(
    shape("circle", { r: 100 }),
    shape("path", { d: "M-12 -99 L0 -116 L12 -99 M0 -100 V100 M-100 0 H100" }),
    shape("text", { x: 32, y: -112, class: "outside" }, "nose"),
    ...Object.values(SITES).map(([cx, cy]) => shape("circle", { cx, cy, r: 2.5, class: "site" })),
    ...montage.flatMap((name, i) => (SITES[name] ? electrode(...SITES[name], name, i + 1) : [])),
    ...electrode(-113, 0, "A1", "REF"),
    ...electrode(113, 0, "A2", "D_G"),
  );
}
