"""All the randomness of a run: drawn from a seed, or replayed."""

from functools import cached_property

import numpy as np

from solvers.checks import Array, count, index_array

_BLOCK = 4096
"""The fewest indices that are drawn at a time. A call of the generator costs as much as thousands of them."""


class Draws:
    """Three independent streams from one seed, so that no kind of draw shifts another.

    Indices do not depend on how many are asked for at a time.
    """

    def __init__(self, n: int, seed: int = 0) -> None:
        self.n = n
        self.seed = count("seed", seed, least=0)
        self._ahead: Array = np.empty(0, np.int64)
        self._used = 0

    def _stream(self, key: int) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=(key,))))

    @cached_property
    def _indices(self) -> np.random.Generator:
        return self._stream(0)

    @cached_property
    def _choices(self) -> np.random.Generator:
        return self._stream(1)

    @cached_property
    def _outputs(self) -> np.random.Generator:
        return self._stream(2)

    def indices(self, count: int, batch: int) -> Array:
        """The batches of the next `count` steps, one a row, uniform with replacement."""
        start, end = self._used, self._used + count * batch
        if end > len(self._ahead):
            left, start, end = self._ahead[start:], 0, end - start
            more = self._indices.integers(self.n, size=max(end - len(left), _BLOCK))
            self._ahead = np.concatenate([left, more]) if len(left) else more
        self._used = end
        return self._ahead[start:end].reshape(count, batch)

    def skip(self) -> None:
        """Note a step that uses the full gradient, and so no batch."""

    def tails(self, probability: float, most: int) -> int:
        """Toss a coin until it shows heads, but at most `most` times, and count the tails."""
        return min(int(self._choices.geometric(probability)) - 1, most)

    def choice(self, options: int) -> int:
        """A uniform choice from range(options)."""
        return int(self._choices.integers(options))

    def output(self, iterations: int) -> int:
        """The index a of the output x_a."""
        return int(self._outputs.integers(iterations))

    def next_output(self, current: int) -> int:
        """Where a run of unknown length next replaces x_a, so that a is uniform wherever the run ends.

        This is reservoir sampling: index `current` is still the output among T iterates with probability
        (current + 1)/T.
        """
        return int((current + 1) / (1.0 - self._outputs.random()))

    def finish(self) -> None:
        """Note that the run has taken all of its steps."""


class Replay(Draws):
    """Given batches, given coins and choices, or both. What is not given comes from the seed."""

    def __init__(self, n: int, seed: int, samples: object, choices: object) -> None:
        super().__init__(n, seed)
        self.samples = None if samples is None else index_array("samples", samples, below=n)
        self.choices = None if choices is None else index_array("choices", choices)
        if self.samples is not None and self.samples.ndim == 1:
            self.samples = self.samples[:, None]
        if self.samples is not None and self.samples.ndim != 2:
            raise ValueError(f"samples must have the shape (iterations, batch), not {self.samples.shape}.")
        if self.choices is not None and self.choices.ndim != 1:
            raise ValueError(f"choices must be a 1-D array, but its shape is {self.choices.shape}.")
        self._rows_used = self._choices_used = 0

    def indices(self, count: int, batch: int) -> Array:
        if self.samples is None:
            return super().indices(count, batch)
        rows, width = self.samples.shape
        if width != batch:
            raise ValueError(f"samples must have {batch} columns, the method's batch, not {width}.")
        self._rows_used += count
        if self._rows_used > rows:
            raise ValueError(
                f"samples has too few rows ({rows}): give one for each iteration, rounded up to whole epochs."
            )
        return self.samples[self._rows_used - count : self._rows_used]

    def skip(self) -> None:
        self._rows_used += 1

    def tails(self, probability: float, most: int) -> int:
        if self.choices is None:
            return super().tails(probability, most)
        return next((tossed for tossed in range(most) if self.choice(2)), most)

    def choice(self, options: int) -> int:
        if self.choices is None:
            return super().choice(options)
        if (at := self._choices_used) == len(self.choices):
            raise ValueError(f"choices has too few entries ({at}): give one for each coin or restart.")
        if self.choices[at] >= options:
            raise ValueError(f"choices[{at}] must be below {options}, not {self.choices[at]}.")
        self._choices_used += 1
        return int(self.choices[at])

    def finish(self) -> None:
        if self.samples is not None and self._rows_used != len(self.samples):
            raise ValueError(
                f"samples must have {self._rows_used} rows for this run, not {len(self.samples)}."
            )
