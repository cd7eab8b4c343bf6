import java.awt.*;
import java.awt.image.BufferStrategy;
import java.awt.image.BufferedImage;

public class Scene {
  static void draw(Graphics2D g, Image image, double time) {
    g.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_ON);
    g.setPaint(new GradientPaint(0, 0, Color.DARK_GRAY, 640, 480, Color.BLUE));
    g.fillRect(0, 0, 640, 480);
    for (int i = 0; i < 40; ++i) {
      int x = (int) (300 + 7 * i * Math.cos(time + i));
      int y = (int) (220 + 5 * i * Math.sin(time + i));
      g.setColor(Color.getHSBColor(i / 40f, 0.7f, 1));
      g.fillOval(x, y, 24, 24);
      g.drawString("shape " + i, x, y);
    }
    g.rotate(time, 320, 240);
    g.drawImage(image, 288, 208, null);
    g.dispose();
  }

  public static void main(String[] arguments) {
    Frame frame = new Frame();
    frame.setUndecorated(true);
    frame.setIgnoreRepaint(true);
    frame.setSize(640, 480);
    frame.setVisible(true);
    frame.createBufferStrategy(2);
    BufferStrategy buffers = frame.getBufferStrategy();
    BufferedImage image = new BufferedImage(64, 64, BufferedImage.TYPE_INT_RGB);
    for (int i = 0; i < 64 * 64; ++i) image.setRGB(i % 64, i / 64, i * 1031);
    long start = System.nanoTime();
    for (double time = 0; time < Double.parseDouble(System.getenv("SECS")); time = (System.nanoTime() - start) / 1e9) {
      draw((Graphics2D) buffers.getDrawGraphics(), image, System.getenv("STILL") != null ? 0.5 : time);
      buffers.show();
      Toolkit.getDefaultToolkit().sync();
    }
    System.exit(0);
  }
}
