import os

os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"

import pyvista


def opened(job, lights):
    mesh, size, opacity = job.mesh, job.size, 0.5 if job.case == "transparent" else 1
    plotter = pyvista.Plotter(off_screen=True, window_size=size, lighting="none")
    plotter.disable_anti_aliasing()
    if job.samples > 1:
        plotter.enable_anti_aliasing("msaa", multi_samples=job.samples)
    if opacity < 1:
        assert plotter.enable_depth_peeling()  # four rounds, each of two layers
    plotter.set_background("#202428")
    plotter.add_mesh(
        pyvista.read(mesh),
        color="white",
        smooth_shading=True,
        diffuse=0.8,
        specular=0.5,
        specular_power=60,
        opacity=opacity,
    )
    for position, share in lights:
        plotter.add_light(pyvista.Light(position=position, intensity=share, positional=True, cone_angle=90))
    plotter.show(auto_close=False)

    def draw(eye):
        # Set on the camera itself: the plotter's own setters would each draw a frame.
        camera = plotter.renderer.GetActiveCamera()
        camera.SetPosition(eye)
        camera.SetFocalPoint(0, 0, 0)
        camera.SetViewUp(0, 1, 0)
        camera.SetViewAngle(40)
        plotter.renderer.ResetCameraClippingRange()
        plotter.render_window.Render()
        pixels = pyvista._vtk.vtkUnsignedCharArray()
        plotter.render_window.GetRGBACharPixelData(0, 0, size[0] - 1, size[1] - 1, 1, pixels, 0)
        return pyvista.convert_array(pixels).reshape(size[1], size[0], 4)[::-1, :, :3]

    return draw
