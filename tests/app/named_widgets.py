"""Runs the command, and keeps widgets.json up to date with where each tab, row and button of the panel is.

It also holds the number of clicks that have had their effect.
"""

import json
import os
from pathlib import Path

import glfw
from imgui_bundle import imgui

from viewer.app.gui import theme, widgets
from viewer.app.window.events import Events
from viewer.cli.main import main

boxes, begin_tab_item, label = {}, imgui.begin_tab_item, widgets.label
button, choice = imgui.button, theme.choice
group, begin_list, text = widgets.group, widgets.begin_list, theme.text


def note(name, box):
    name = name.partition("###")[0]
    if boxes.get(name) != box:
        boxes[name] = box
        Path("widgets.part").write_text(json.dumps(boxes))
        os.replace("widgets.part", "widgets.json")


def noted_tab(name, *rest):
    result = begin_tab_item(name, *rest)
    note(name, [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()])
    return result


def noted_row(name, *rest, **options):
    result, (left, top) = label(name, *rest, **options), imgui.get_cursor_screen_pos()
    note(name, [left, top, left + imgui.get_content_region_avail().x, top + imgui.get_frame_height()])
    return result


def noted_button(name, *rest):
    result = button(name, *rest)
    note(name, [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()])
    return result


def noted_text(words, color=theme.TEXT):
    text(words, color)
    if color == theme.ACCENT:  # results, such as the ruler's
        note(f"result {words}", [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()])


def noted_group(name, *rest, **options):
    result = group(name, *rest, **options)
    note(name, [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()])
    return result


def noted_list(name, shown):
    (left, top), width = imgui.get_cursor_screen_pos(), imgui.calc_item_width()
    note(name, [left, top, left + width, top + imgui.get_frame_height()])
    return begin_list(name, shown)


def noted_choice(name, *rest):
    result = choice(name, *rest)
    note(name, [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()])
    return result


class Clicks:
    count = 0
    frames_since = 0


def counted_button(events, button, action, modifiers, handle=Events._button):
    handle(events, button, action, modifiers)
    Clicks.count += action == glfw.RELEASE
    Clicks.frames_since = 0


def noted_frame(events, end_frame=Events.end_frame):
    end_frame(events)
    Clicks.frames_since += not events.inputs.waiting
    if Clicks.frames_since > 1:  # ImGui shows a chosen tab in the frame after its click
        note("clicks", Clicks.count)


Events._button, Events.end_frame = counted_button, noted_frame
imgui.begin_tab_item, widgets.label, imgui.button, theme.choice = (
    noted_tab,
    noted_row,
    noted_button,
    noted_choice,
)
widgets.group, widgets.begin_list, theme.text = noted_group, noted_list, noted_text
raise SystemExit(main())
