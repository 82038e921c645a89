"""Guided experiments: a question, a prediction to test, and a link that sets the sliders."""

from typing import NamedTuple


class Experiment(NamedTuple):
    question: str
    prediction: str
    check: str
    link: str


EXPERIMENTS = (
    Experiment(
        "Does a flat tip push as hard as a helix?",
        "A flat tip must lift the wall by a whole monomer at once, so it should be far slower. But a layer is "
        "worth the same energy either way, so it should stall at the same load.",
        "The flat tip is drawn beside the pinned microtubule. Compare them at 24 pN, then see where each turns.",
        "v=1&n=13&h=0&eps_l=3&theta_l=1&force=24&scale=log&pin=n:13;helix:1.5;eps_l:3;theta_l:1;force:24",
    ),
    Experiment(
        "Where does most of the force come from?",
        "Adding a monomer is worth 0.71 pN to each protofilament, and its side bond 3 pN. Without bonds, the stall "
        "force should fall from 48 pN to 9 pN.",
        "The bonds are off, and the real microtubule is pinned. Drag ε_l up and watch the marker climb the line.",
        "v=1&n=13&helix=1.5&eps_l=0&theta_l=1&force=5&scale=log&pin=n:13;helix:1.5;eps_l:3;theta_l:1;force:5",
    ),
    Experiment(
        "Is there a best offset?",
        "Growth waits for its slowest step. It should be fastest when every monomer gains the same contact, which "
        "happens at h = i·d/N: three peaks for four protofilaments.",
        "Count the peaks in the plot against h. Set N to 5 and count again; then raise θ_l to 1.",
        "v=1&n=4&h=2&eps_l=3&theta_l=0&force=0&scale=linear",
    ),
    Experiment(
        "Could an experiment find the stall force by waiting?",
        "Long before stall, a layer takes hours, and then years. A method that only watches and counts, like a "
        "microscope or plain Gillespie, should see nothing there.",
        "Only the paper's method is on: it gives upper bounds and an interval. Under More, set the engine to auto.",
        "v=1&n=13&h=0&eps_l=3&theta_l=1&force=5&scale=log&method=gillespie",
    ),
)
