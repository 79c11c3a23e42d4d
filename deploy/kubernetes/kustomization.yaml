apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - deployment.yaml
  - services.yaml

# A change to either file rolls the pods.
configMapGenerator:
  - name: pce
    files:
      - pce.toml
      - ted.json

images:
  # Set newName to where you pushed the image.
  - name: pce
    newTag: 0.1.0
