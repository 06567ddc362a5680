"""The label of a need that counts everyone who holds a role."""

_ANYONE_WITH = "anyone with "


def anyone_with(role: str) -> str:
    """The label of needs that count everyone who has a role, whichever they are working in."""
    return _ANYONE_WITH + role


def role_held(label: str) -> str:
    """The role in such a label, or "" if it is no such label."""
    return label.removeprefix(_ANYONE_WITH) if label.startswith(_ANYONE_WITH) else ""
