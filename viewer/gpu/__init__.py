"""All OpenGL. The window, the commands and the library draw every picture through `Pipeline.render`:

    Scene + RenderList
          |  GpuScene.upload        vertex buffers, textures and materials, kept from frame to frame
          |  plan_frame             which of the passes and targets below this frame needs
          v
    shadows      -> shadow atlas    depth from each light; redrawn only when something has moved
    sky          -> its atlas       heights along axes from all round, for occlusion; the same
    background   -> msaa            the environment, if it is shown
    opaque       -> msaa            forward shading, or for one heavy mesh a G-buffer and deferred shading
    shadow floor -> msaa            an endless plane that shows only its shadows
    transparent  -> hdr             depth peeling, back to front, as deep as the layers were counted
    overlays     -> msaa            wireframe and normal lines
          |  resolve                the mean of each pixel's samples
          v
         hdr                        linear radiance; the path tracer writes here in place of all the above
          |  post                   the display transform
          v
         ldr                        8-bit sRGB

A refined picture draws all above `hdr` once for each step, and averages the steps in the accumulation buffer.
The aov pass draws depth, normals and ids beside these.
Pictures are stored top row first: the projection flips y.
"""
