from ecgdvc.terminal import format_table


def test_a_table_keeps_names_as_text_and_every_digit():
    name = "[bold]x[/bold] :smile: " + "y" * 200
    assert format_table([["name", "beats"], [name, "1,234,567"], ["b\x1b", None]]).splitlines() == [
        f"{'name':{len(name)}}      beats",
        f"{name}  1,234,567",
        f"{'b':{len(name)}}          -",
    ]
