"""Massless particles among the planets, for ``stability`` and ``planet``.

There are two engines with one interface, ``start`` and ``advance``: ``mercurius`` is a full
N-body integration, and ``screen`` is the fast one. Read the latter's parts in the order ``lanes``,
``forces``, ``kernel``. ``compiling`` makes machine code of them. ``workers`` and ``checkpoints``
spread a long run over cores and save it.
"""
