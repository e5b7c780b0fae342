"""Sharing out work: the same pieces in the same order, however many threads there are."""

import pytest

from femhf.threads import even_batches, streamed, worker_threads


@pytest.mark.parametrize("most", [1, 2, 9])
def test_batches_cover_everything_in_like_sizes(most):
    for count in range(1, 40):
        pieces = [range(count)[batch] for batch in even_batches(count, most)]
        assert [item for piece in pieces for item in piece] == list(range(count))
        sizes = list(map(len, pieces))
        assert 1 <= min(sizes) <= max(sizes) <= min(most, min(sizes) + 1)
        assert len(sizes) % 2 == 0 or max(sizes) == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stream_keeps_the_order_and_runs_only_a_little_ahead(threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
    started = []

    def square(number):
        started.append(number)
        return number**2

    with worker_threads():
        for number, outcome in zip(range(30), streamed(square, range(30)), strict=True):
            assert outcome == number**2
            assert max(started) <= number + threads
