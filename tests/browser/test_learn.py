from playwright.sync_api import expect


def test_a_link_hands_on_the_lecturers_settings(visit):
    lecturer = visit("learn")
    assert lecturer.traces()[0] == "Missed"
    lecturer.click("Hardwood")
    lecturer.page.get_by_role("slider", name="Borer diameter (mm)").press("ArrowRight")
    lecturer.settle()
    lecturer.click("Guided path")
    expect(lecturer.page.get_by_role("button", name="Back")).to_be_disabled()
    for drawn in ("Touched by the core", "Cut", "Fine"):
        lecturer.sees("the true 1.00 mm")
        assert lecturer.traces()[-1] == drawn
        lecturer.click("Next →")
    expect(lecturer.page.get_by_role("button", name="Next")).to_be_disabled()
    lecturer.click("← Back")
    lecturer.sees("Everything that the analyser measures")
    lecturer.click("Next →")
    lecturer.sees("The truth is 1.00 mm")
    answer = lecturer.page.locator(".lead").inner_text()

    student = visit(lecturer.page.url.removeprefix(f"{lecturer.address}/"))
    assert "diameter=5.5" in student.page.url
    expect(student.page.locator(".lead")).to_have_text(answer)
    student.click("Open this sample on the Fit page")
    student.sees("true mean 1.00 mm")


def test_the_explorer_takes_any_parameters_and_names_a_wrong_one(visit):
    user = visit("learn?view=Density+explorer&length=abc")
    user.sees("average 2.45 mm")
    assert user.traces() == ["All cells", "Fibers", "Fines"] * 3
    user.type("Fibers, scale b", "-1")
    user.sees("“Fibers, scale b” (par) must be greater than 0")


def test_back_keeps_the_sliders(visit):
    user = visit("")
    marks = user.page.locator(".annotation-text", has_text="true fiber mean")

    def leave_and_come_back(shown):
        expect(marks).to_have_text([f"true fiber mean {shown}"] * 4)
        user.go("Data")
        expect(marks).to_have_count(0)
        user.page.go_back()
        expect(marks).to_have_text([f"true fiber mean {shown}"] * 4)
        user.settle()

    user.go("Learn")
    for key, shown in (("ArrowRight", "2.60"), ("ArrowLeft", "2.50")):
        user.page.get_by_role("slider", name="Mean fiber length (mm)").press(key)
        leave_and_come_back(shown)
    user.click("Hardwood")
    leave_and_come_back("1.00")
    user.page.go_back()
    user.sees("Try a simulated core")
